# Production's shape, on one machine: docker compose -f deploy/compose.production.yaml up --build
# Nothing here has TLS, and the brokers have no authentication, so ports are published on loopback only.
name: pegboard-production

x-day: &day kafka://kafka-1:9092,kafka-2:9092,kafka-3:9092/iex-{date}

x-logging: &logging
  driver: json-file
  options: {max-size: 50m, max-file: "4"}

x-kafka: &kafka
  image: apache/kafka:4.1.1
  restart: unless-stopped
  # Time to hand its partitions to the others.
  stop_grace_period: 1m
  logging: *logging
  # A broker opens this port once it has joined the cluster and recovered its logs.
  healthcheck:
    test: [CMD, bash, -c, "</dev/tcp/127.0.0.1/9092"]
    interval: 5s
    timeout: 5s
    start_period: 5m

x-kafka-settings: &kafka-settings
  CLUSTER_ID: cGVnYm9hcmQtY2x1c3Rlcg
  KAFKA_PROCESS_ROLES: broker,controller
  KAFKA_LISTENERS: INSIDE://:9092,HOST://:29092,CONTROLLER://:9093
  KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
  KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
  KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
  KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka-1:9093,2@kafka-2:9093,3@kafka-3:9093
  KAFKA_LOG_DIRS: /var/lib/kafka/data
  KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
  KAFKA_DEFAULT_REPLICATION_FACTOR: "3"
  KAFKA_MIN_INSYNC_REPLICAS: "2"
  KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "3"
  KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "3"
  KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "2"
  # A commit whose marker is on its way to a node that freezes waits this long: by default, 30 s.
  KAFKA_REQUEST_TIMEOUT_MS: "5000"
  # A day has a few groups and transactional ids, and Kafka's default is 50 partitions for each kind.
  KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: "6"
  KAFKA_TRANSACTION_STATE_LOG_NUM_PARTITIONS: "6"
  KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"

x-pegboard: &pegboard
  # The sequencer builds it. No registry's image of this name is ours.
  image: ${PEGBOARD_IMAGE:-pegboard}
  pull_policy: never
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: *logging
  # So that the first day's topics have a copy on each, and the brokers are the last to stop.
  depends_on:
    kafka-1: {condition: service_healthy}
    kafka-2: {condition: service_healthy}
    kafka-3: {condition: service_healthy}

x-service: &service
  <<: *pegboard
  environment: &service-settings
    PEGBOARD_HTTP: 0.0.0.0:9100
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - import urllib.request as web; web.urlopen('http://127.0.0.1:9100/readyz', timeout=3)
    interval: 10s
    timeout: 10s
    start_period: 5m

x-gateway: &gateway
  <<: *service
  # The day's history goes to a scratch file, and /tmp here is memory. So each has a volume of its own.
  volumes: ["./gateway.toml:/gateway.toml:ro", /var/lib/pegboard]
  environment:
    <<: *service-settings
    TMPDIR: /var/lib/pegboard
    PEGBOARD_FIX_PASSWORD: ${PEGBOARD_FIX_PASSWORD:?give the password of the FIX member ME}

services:
  kafka-1:
    <<: *kafka
    ports: ["127.0.0.1:29092:29092"]
    volumes: ["kafka-1:/var/lib/kafka/data"]
    environment:
      <<: *kafka-settings
      KAFKA_NODE_ID: "1"
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka-1:9092,HOST://127.0.0.1:29092

  kafka-2:
    <<: *kafka
    ports: ["127.0.0.1:29093:29092"]
    volumes: ["kafka-2:/var/lib/kafka/data"]
    environment:
      <<: *kafka-settings
      KAFKA_NODE_ID: "2"
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka-2:9092,HOST://127.0.0.1:29093

  kafka-3:
    <<: *kafka
    ports: ["127.0.0.1:29094:29092"]
    volumes: ["kafka-3:/var/lib/kafka/data"]
    environment:
      <<: *kafka-settings
      KAFKA_NODE_ID: "3"
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka-3:9092,HOST://127.0.0.1:29094

  # Either sequencer may start a day, so both have its flags. With none, it keeps New York's time.
  sequencer:
    <<: *service
    build:
      context: ..
      dockerfile: deploy/Dockerfile
      args:
        MODE: ${PEGBOARD_MODE:-compiled}
    command: >-
      sequencer kafka://kafka-1:9092,kafka-2:9092,kafka-3:9092/iex-{date}
      ${PEGBOARD_SEQUENCER_FLAGS:-}
    ports: ["127.0.0.1:29101:9100"]

  sequencer-standby:
    <<: *service
    command: >-
      sequencer kafka://kafka-1:9092,kafka-2:9092,kafka-3:9092/iex-{date}
      ${PEGBOARD_SEQUENCER_FLAGS:-} --standby
    ports: ["127.0.0.1:29102:9100"]

  matcher:
    <<: *service
    command: [matcher, *day]
    ports: ["127.0.0.1:29103:9100"]

  matcher-standby:
    <<: *service
    command: [matcher, *day, --standby]
    ports: ["127.0.0.1:29104:9100"]

  marketdata:
    <<: *service
    command: [marketdata, *day]
    ports: ["127.0.0.1:29105:9100"]

  marketdata-standby:
    <<: *service
    command: [marketdata, *day, --standby]
    ports: ["127.0.0.1:29106:9100"]

  # Only the gateway that leads takes connections, so a client is given both FIX ports.
  gateway:
    <<: *gateway
    command: [gateway, *day, --fix-host, 0.0.0.0, --fix-port, "9878", --fix-settings, /gateway.toml]
    ports: ["127.0.0.1:29107:9100", "127.0.0.1:9878:9878"]

  gateway-standby:
    <<: *gateway
    command:
      [gateway, *day, --fix-host, 0.0.0.0, --fix-port, "9878", --fix-settings, /gateway.toml, --standby]
    ports: ["127.0.0.1:29108:9100", "127.0.0.1:9879:9878"]

  # With no token given it makes one that nobody knows, so that there is only the public view.
  console:
    <<: *service
    entrypoint:
      - sh
      - -c
      - >-
        PEGBOARD_CONSOLE_TOKEN=$${PEGBOARD_CONSOLE_TOKEN:-$$(cat /proc/sys/kernel/random/uuid)}
        exec pegboard console "$$@"
      - console
    command:
      - *day
      - --http=0.0.0.0:9100
      - --console-url=http://127.0.0.1:29080/
      - --watch=http://sequencer:9100
      - --watch=http://sequencer-standby:9100
      - --watch=http://matcher:9100
      - --watch=http://matcher-standby:9100
      - --watch=http://marketdata:9100
      - --watch=http://marketdata-standby:9100
      - --watch=http://gateway:9100
      - --watch=http://gateway-standby:9100
    ports: ["127.0.0.1:29080:9100"]
    # Its scratch file is on disk, as the gateway's is.
    volumes: [/var/lib/pegboard]
    environment:
      TMPDIR: /var/lib/pegboard
      PEGBOARD_CONSOLE_TOKEN: ${PEGBOARD_CONSOLE_TOKEN:-}

  # It prints each fill as a line of JSON, and has no route that a health check could ask.
  consumer:
    <<: *pegboard
    entrypoint: [python, /opt/pegboard/examples/consume_days.py]
    command: ["kafka-1:9092,kafka-2:9092,kafka-3:9092", iex-, /var/lib/pegboard]
    volumes: ["consumer:/var/lib/pegboard"]

volumes:
  kafka-1:
  kafka-2:
  kafka-3:
  consumer:
