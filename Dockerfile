FROM python:3.11-slim-bookworm

WORKDIR /app
COPY requirements.txt ./
RUN python -m venv /app/venv && /app/venv/bin/pip install --no-cache-dir -r requirements.txt

COPY app.py LICENSE ./
COPY .streamlit .streamlit
COPY pages pages
COPY reliability_core reliability_core
COPY reliability_app reliability_app
# COPY keeps the checkout's permissions, which may shut out the user below or let it write.
RUN /app/venv/bin/python -m compileall -q reliability_core reliability_app \
    && find . -path ./venv -prune -o -exec chmod u=rwX,go=rX {} +

ENV PYTHONDONTWRITEBYTECODE=1 \
    OPENBLAS_NUM_THREADS=1 \
    MALLOC_ARENA_MAX=2 \
    JOBLIB_TEMP_FOLDER=/dev/shm \
    DEMANDLIFE_URL_FILE=/dev/shm/demandlife-url \
    STREAMLIT_SERVER_HEADLESS=true \
    STREAMLIT_SERVER_ADDRESS=0.0.0.0
USER 10001:10001
EXPOSE 8501
HEALTHCHECK --interval=30s --timeout=5s --start-period=20s \
    CMD ["/app/venv/bin/python", "-m", "reliability_app.server.health"]
ENTRYPOINT ["/app/venv/bin/python", "-m", "reliability_app.cli"]
