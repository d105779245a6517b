"""Start the dashboard on 127.0.0.1: `python app.py`."""

from alm_dashboard.server import serve

if __name__ == "__main__":
    serve()
