# For a Prometheus on the machine that runs compose.production.yaml, which publishes these ports.
global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yaml]

scrape_configs:
  - job_name: pegboard
    static_configs:
      - {targets: ["127.0.0.1:29101"], labels: {instance: sequencer}}
      - {targets: ["127.0.0.1:29102"], labels: {instance: sequencer-standby}}
      - {targets: ["127.0.0.1:29103"], labels: {instance: matcher}}
      - {targets: ["127.0.0.1:29104"], labels: {instance: matcher-standby}}
      - {targets: ["127.0.0.1:29105"], labels: {instance: marketdata}}
      - {targets: ["127.0.0.1:29106"], labels: {instance: marketdata-standby}}
      - {targets: ["127.0.0.1:29107"], labels: {instance: gateway}}
      - {targets: ["127.0.0.1:29108"], labels: {instance: gateway-standby}}
