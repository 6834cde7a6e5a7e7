FROM python:3.12.12-slim-bookworm

WORKDIR /opt/source
COPY pyproject.toml constraints.txt README.md ./
COPY app app
COPY assets assets
COPY simulation simulation
RUN python -m venv /opt/lab && /opt/lab/bin/pip install --no-cache-dir --constraint constraints.txt .

# Nothing is compiled into the image: numba compiles for the processor that it finds at the start.
ENV PATH=/opt/lab/bin:$PATH
ENV NUMBA_CACHE_DIR=/tmp/numba
ENV MPLCONFIGDIR=/tmp/matplotlib
ENV RATCHET_LAB_ADDRESS_FILE=/tmp/ratchet-lab-address
WORKDIR /opt/lab
USER 10001

EXPOSE 5006
HEALTHCHECK --timeout=10s --start-period=60s \
    CMD ["python", "-m", "ratchet_lab.health", "5006"]
ENTRYPOINT ["ratchet-lab", "serve", "--no-browser", "--listen", "0.0.0.0", "--port", "5006"]
