FROM python:3.11-slim

WORKDIR /source
COPY . .
RUN pip install --no-cache-dir --constraint requirements.txt . \
    && useradd --create-home --uid 10001 debtsim \
    && install --directory --owner debtsim /data /kernels

USER debtsim
WORKDIR /home/debtsim
# Compiled kernels suit one processor, so they are made at the first start and kept in a volume.
ENV DEBTSIM_DATA_DIR=/data NUMBA_CACHE_DIR=/kernels
EXPOSE 8000
ENTRYPOINT ["debtsim"]
CMD ["serve", "--host", "0.0.0.0"]
