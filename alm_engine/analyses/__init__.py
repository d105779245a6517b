"""One module a question; `registry` lists them."""
