"""The standard formula on a participating company: stresses, segmentation, modules and the risk margin."""
