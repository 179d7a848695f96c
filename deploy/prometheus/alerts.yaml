# For one exchange, scraped as the job `pegboard`. docs/containers.md says what to do about each alert.
groups:
  - name: pegboard
    rules:
      # The leaders that have read nothing for a minute.
      - record: instance:pegboard_leader:idle
        expr: pegboard_leader == 1 and rate(pegboard_inputs_total[1m]) == 0

      - record: shard:pegboard_reports:rate1m
        expr: sum by (shard) (rate(pegboard_published_total{stage="matcher", topic="reports"}[1m]))

      # A service that is down, or has never reached Kafka, has no series to sum.
      # The wait is longer than a standby needs to take over, or Kafka to replace a node.
      - alert: PegboardNoLeader
        expr: |
          sum by (stage, shard) (pegboard_leader) == 0
          or absent(pegboard_leader{stage="sequencer"})
          or absent(pegboard_leader{stage="matcher"})
          or absent(pegboard_leader{stage="marketdata"})
          or absent(pegboard_leader{stage="gateway"})
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No {{ $labels.stage }} leads{{ with $labels.shard }} shard {{ . }}{{ end }}.

      # The log has a `clock` at least every 5 s, so the first two stages are never idle.
      # The others read `reports`, which is silent in a quiet market.
      - alert: PegboardNoProgress
        expr: |
          instance:pegboard_leader:idle{stage=~"sequencer|matcher"}
          or (instance:pegboard_leader:idle{stage="marketdata"} and on (shard) shard:pegboard_reports:rate1m > 0)
          or (instance:pegboard_leader:idle{stage="gateway"} and on () shard:pegboard_reports:rate1m > 0)
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} leads shard {{ $labels.shard }}, but reads nothing."

      - alert: PegboardTwoLeaders
        expr: sum by (stage, shard) (pegboard_leader) > 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: More than one {{ $labels.stage }} claims to lead shard {{ $labels.shard }}.

      - alert: PegboardNoStandby
        expr: count by (stage, shard) (pegboard_leader) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Only one {{ $labels.stage }} serves shard {{ $labels.shard }}.

      - alert: PegboardTargetDown
        expr: up{job="pegboard"} == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      - alert: PegboardRestarting
        expr: changes(process_start_time_seconds{job="pegboard"}[15m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has restarted {{ $value }} times in 15 minutes."

      # The wait passes over the burst that one lost node causes.
      - alert: PegboardRebuildStorm
        expr: increase(pegboard_rebuilds_total[3m]) >= 3
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps rebuilding shard {{ $labels.shard }}."

      - alert: PegboardLag
        expr: pegboard_lag_records > 10000
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is {{ $value }} records behind on shard {{ $labels.shard }}."

      - alert: PegboardSlow
        expr: histogram_quantile(0.99, rate(pegboard_latency_seconds_bucket[2m])) > 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Over 1% of the commits of {{ $labels.instance }} on shard {{ $labels.shard }} come a second late.

      # The series begins with a process's first dead letter, which `increase` alone would miss.
      - alert: PegboardDeadLetters
        expr: |
          increase(pegboard_published_total{topic="dead_letters"}[10m]) > 0
          or (
            pegboard_published_total{topic="dead_letters"}
            unless pegboard_published_total{topic="dead_letters"} offset 10m
          )
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has set inputs aside in the last ten minutes."
