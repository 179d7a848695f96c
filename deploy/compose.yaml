# A demonstration on one machine: docker compose -f deploy/compose.yaml up --build
# The broker has one node and no authentication, so its port is published on loopback only.
name: pegboard

x-day: &day kafka://kafka:9092/iex-{date}

x-pegboard: &pegboard
  # The sequencer builds it. No registry's image of this name is ours.
  image: ${PEGBOARD_IMAGE:-pegboard}
  pull_policy: never
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-service: &service
  <<: *pegboard
  restart: unless-stopped
  environment:
    PEGBOARD_HTTP: 0.0.0.0:9100
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - import urllib.request as web; web.urlopen('http://127.0.0.1:9100/readyz', timeout=3)
    interval: 5s
    timeout: 5s
    start_period: 5m

services:
  kafka:
    image: apache/kafka:4.1.1
    restart: unless-stopped
    ports: ["127.0.0.1:29092:29092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INSIDE://:9092,HOST://:29092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:9092,HOST://127.0.0.1:29092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "localhost:9092"]
      interval: 15s
      timeout: 15s
      start_period: 5m

  # The services wait for the broker by themselves.
  sequencer:
    <<: *service
    build:
      context: ..
      dockerfile: deploy/Dockerfile
      args:
        MODE: ${PEGBOARD_MODE:-compiled}
    # So that the market is open at any hour. Without --clock, the day keeps New York's time.
    command: [sequencer, *day, --clock, "09:30:00"]

  matcher:
    <<: *service
    command: [matcher, *day]

  marketdata:
    <<: *service
    command: [marketdata, *day]

  # FIX 4.2 at 127.0.0.1:9878. In its container it is off loopback, so it demands a password.
  gateway:
    <<: *service
    command: [gateway, *day, --fix-host, 0.0.0.0, --fix-port, "9878", --fix-settings, /gateway.toml]
    ports: ["127.0.0.1:9878:9878"]
    volumes: ["./gateway.toml:/gateway.toml:ro"]
    environment:
      PEGBOARD_HTTP: 0.0.0.0:9100
      PEGBOARD_FIX_PASSWORD: ${PEGBOARD_FIX_PASSWORD:-demo}

  # It prints its address. In its container it is off loopback, so the operator needs a token.
  console:
    <<: *service
    command:
      - console
      - *day
      - --console-url=http://127.0.0.1:29080/#token=${PEGBOARD_CONSOLE_TOKEN:-demo}
      - --watch=http://sequencer:9100
      - --watch=http://matcher:9100
      - --watch=http://marketdata:9100
      - --watch=http://gateway:9100
    ports: ["127.0.0.1:29080:9100"]
    environment:
      PEGBOARD_HTTP: 0.0.0.0:9100
      PEGBOARD_CONSOLE_TOKEN: ${PEGBOARD_CONSOLE_TOKEN:-demo}

  # A made-up day of quotes and orders, played in nine minutes.
  feed:
    <<: *pegboard
    depends_on:
      sequencer: {condition: service_healthy}
    entrypoint: [sh, -c]
    command:
      - pegboard generate --orderly --events 20000 | pegboard send /dev/stdin --speed 60 --to "$$DAY"
    environment:
      DAY: *day

volumes:
  kafka:
