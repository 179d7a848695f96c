# From the top of the checkout: docker build -f deploy/Dockerfile -t pegboard .

# The full image has the C compiler that the engine is built with.
FROM python:3.12-bookworm AS build
WORKDIR /source
COPY requirements/runtime.txt requirements/
RUN python -m venv /opt/pegboard \
    && /opt/pegboard/bin/pip install --no-cache-dir -r requirements/runtime.txt
COPY pyproject.toml setup.py README.md ./
COPY tools/native.py tools/
COPY src src
COPY schemas schemas
COPY services services
# `--build-arg MODE=interpreted` builds sooner, and runs several times slower.
ARG MODE=compiled
RUN if [ "$MODE" = interpreted ]; then export CC=false; fi \
    && /opt/pegboard/bin/pip install --no-cache-dir --no-deps . \
    && /opt/pegboard/bin/pegboard --version > version \
    && grep "$MODE" version

FROM python:3.12-slim-bookworm
# A volume that is mounted here takes this owner, so that a container can write to it.
RUN install -d -o 10001 -g 10001 /var/lib/pegboard
COPY --from=build /opt/pegboard /opt/pegboard
COPY examples/consume_fills.py deploy/consume_days.py /opt/pegboard/examples/
ENV PATH=/opt/pegboard/bin:$PATH
USER 10001:10001
ENTRYPOINT ["pegboard"]
CMD ["--help"]
