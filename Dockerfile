FROM python:3.11-slim

ENV PIP_NO_CACHE_DIR=1 \
    PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/opt/kernels \
    SOLVENCY_LAB_HOME=/data

COPY . /src
RUN pip install --constraint /src/constraints.txt "/src[dask]" \
    && rm -rf /src \
    && useradd --create-home --uid 10001 lab \
    && install -d -o lab -g lab /data /opt/kernels

USER lab
WORKDIR /home/lab

# Compile the kernels ahead. On another kind of processor they are compiled once more at the first start.
RUN export SOLVENCY_LAB_HOME=/tmp/build \
    && solvency-lab run balance-sheet sample-2025 --paths 256 >/dev/null \
    && solvency-lab run unit-linked unit-linked-2010 --paths 256 >/dev/null \
    && rm -rf /tmp/build

VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8050/health', timeout=4)"]

# Needs SOLVENCY_LAB_PASSWORD, as the address is not loopback.
CMD ["solvency-lab", "serve", "--host", "0.0.0.0"]
