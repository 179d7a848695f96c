# promtool test rules deploy/prometheus/alerts.test.yaml
# There are four samples to a minute. `1x7` is eight ones, and `0+5x7` rises from 0 to 35.
rule_files: [alerts.yaml]
evaluation_interval: 15s

tests:
  - name: a standby takes over, and later nobody does
    interval: 15s
    input_series:
      - {series: 'pegboard_leader{instance="a", stage="sequencer", shard="0"}', values: 1x40}
      - {series: 'pegboard_leader{instance="b", stage="marketdata", shard="0"}', values: 1x40}
      - {series: 'pegboard_leader{instance="c", stage="gateway", shard="0"}', values: 1x40}
      - {series: 'pegboard_leader{instance="d", stage="matcher", shard="0"}', values: 1x40}
      - {series: 'pegboard_leader{instance="d", stage="matcher", shard="1"}', values: 1x3 0x36}
      - {series: 'pegboard_leader{instance="e", stage="matcher", shard="1"}', values: 0x6 1x12 0x20}
    alert_rule_test:
      - {alertname: PegboardNoLeader, eval_time: 1m30s}
      - {alertname: PegboardNoLeader, eval_time: 4m}
      - alertname: PegboardNoLeader
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, stage: matcher, shard: "1"}
            exp_annotations: {summary: No matcher leads shard 1.}

  - name: no process of any service is left
    interval: 15s
    alert_rule_test:
      - alertname: PegboardNoLeader
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, stage: sequencer}
            exp_annotations: {summary: No sequencer leads.}
          - exp_labels: {severity: critical, stage: matcher}
            exp_annotations: {summary: No matcher leads.}
          - exp_labels: {severity: critical, stage: marketdata}
            exp_annotations: {summary: No marketdata leads.}
          - exp_labels: {severity: critical, stage: gateway}
            exp_annotations: {summary: No gateway leads.}

  - name: the log stops, first for a lost node and then for good
    interval: 15s
    input_series:
      - {series: 'pegboard_leader{instance="a", stage="sequencer", shard="0"}', values: 1x40}
      - {series: 'pegboard_leader{instance="b", stage="sequencer", shard="0"}', values: 0x40}
      - {series: 'pegboard_leader{instance="c", stage="matcher", shard="0"}', values: 1x40}
      - {series: 'pegboard_inputs_total{instance="a", stage="sequencer", shard="0"}', values: 0+3x4 12x2 15+3x12 51x19}
      - {series: 'pegboard_inputs_total{instance="b", stage="sequencer", shard="0"}', values: 0x40}
      - {series: 'pegboard_inputs_total{instance="c", stage="matcher", shard="0"}', values: 0+3x4 12x2 15+3x12 51x19}
    alert_rule_test:
      - {alertname: PegboardNoProgress, eval_time: 1m45s}
      - {alertname: PegboardNoProgress, eval_time: 5m}
      - alertname: PegboardNoProgress
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, stage: sequencer, shard: "0"}
            exp_annotations: {summary: "a leads shard 0, but reads nothing."}
          - exp_labels: {severity: critical, instance: c, stage: matcher, shard: "0"}
            exp_annotations: {summary: "c leads shard 0, but reads nothing."}

  - name: a quiet market, and then reports on shard 1 that nobody reads
    interval: 15s
    input_series:
      - {series: 'pegboard_published_total{stage="matcher", shard="0", topic="reports"}', values: 9x40}
      - {series: 'pegboard_published_total{stage="matcher", shard="1", topic="reports"}', values: 9x19 10+1x20}
      - {series: 'pegboard_leader{instance="a", stage="marketdata", shard="0"}', values: 1x40}
      - {series: 'pegboard_leader{instance="a", stage="marketdata", shard="1"}', values: 1x40}
      - {series: 'pegboard_leader{instance="b", stage="gateway", shard="0"}', values: 1x40}
      - {series: 'pegboard_inputs_total{instance="a", stage="marketdata", shard="0"}', values: 9x40}
      - {series: 'pegboard_inputs_total{instance="a", stage="marketdata", shard="1"}', values: 9x40}
      - {series: 'pegboard_inputs_total{instance="b", stage="gateway", shard="0"}', values: 18x40}
    alert_rule_test:
      - {alertname: PegboardNoProgress, eval_time: 4m}
      - alertname: PegboardNoProgress
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, stage: marketdata, shard: "1"}
            exp_annotations: {summary: "a leads shard 1, but reads nothing."}
          - exp_labels: {severity: critical, instance: b, stage: gateway, shard: "0"}
            exp_annotations: {summary: "b leads shard 0, but reads nothing."}

  - name: two leaders for a moment, and then for good
    interval: 15s
    input_series:
      - {series: 'pegboard_leader{instance="a", stage="matcher", shard="0"}', values: 1x5 0x13 1x20}
      - {series: 'pegboard_leader{instance="b", stage="matcher", shard="0"}', values: 0x3 1x36}
      - {series: 'pegboard_leader{instance="a", stage="matcher", shard="1"}', values: 1x40}
    alert_rule_test:
      - {alertname: PegboardTwoLeaders, eval_time: 1m15s}
      - {alertname: PegboardTwoLeaders, eval_time: 4m}
      - alertname: PegboardTwoLeaders
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, stage: matcher, shard: "0"}
            exp_annotations: {summary: More than one matcher claims to lead shard 0.}

  - name: a standby is restarted, and later lost
    interval: 15s
    input_series:
      - {series: 'up{job="pegboard", instance="a"}', values: 1x60}
      - {series: 'up{job="pegboard", instance="b"}', values: 1x3 0x1 1x21 0x32}
      - {series: 'up{job="other", instance="c"}', values: 0x60}
      - {series: 'pegboard_leader{instance="a", stage="gateway", shard="0"}', values: 1x60}
      - {series: 'pegboard_leader{instance="b", stage="gateway", shard="0"}', values: 0x3 stale _ 0x21 stale}
    alert_rule_test:
      - {alertname: PegboardTargetDown, eval_time: 1m15s}
      - {alertname: PegboardNoStandby, eval_time: 1m15s}
      - {alertname: PegboardNoStandby, eval_time: 6m30s}
      - alertname: PegboardTargetDown
        eval_time: 8m
        exp_alerts:
          - exp_labels: {severity: warning, job: pegboard, instance: b}
            exp_annotations: {summary: b does not answer.}
      - alertname: PegboardNoStandby
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, stage: gateway, shard: "0"}
            exp_annotations: {summary: Only one gateway serves shard 0.}

  - name: one restart, and a loop of them
    interval: 15s
    input_series:
      - {series: 'process_start_time_seconds{job="pegboard", instance="a"}', values: 0x3 60x36}
      - {series: 'process_start_time_seconds{job="pegboard", instance="b"}', values: 0x3 60x3 120x3 180x28}
    alert_rule_test:
      - {alertname: PegboardRestarting, eval_time: 2m}
      - alertname: PegboardRestarting
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, job: pegboard, instance: b}
            exp_annotations: {summary: b has restarted 3 times in 15 minutes.}

  - name: one burst of rebuilds, and a storm
    interval: 15s
    input_series:
      - {series: 'pegboard_rebuilds_total{instance="a", stage="matcher", shard="0"}', values: 0x3 20 40x35}
      - {series: 'pegboard_rebuilds_total{instance="b", stage="matcher", shard="0"}', values: 0+1x40}
    alert_rule_test:
      - {alertname: PegboardRebuildStorm, eval_time: 2m}
      - alertname: PegboardRebuildStorm
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, instance: b, stage: matcher, shard: "0"}
            exp_annotations: {summary: b keeps rebuilding shard 0.}

  - name: a backlog that is worked off, and one that stays
    interval: 15s
    input_series:
      - {series: 'pegboard_lag_records{instance="a", stage="matcher", shard="0"}', values: 90000-15000x5 40x34}
      - {series: 'pegboard_lag_records{instance="b", stage="matcher", shard="0"}', values: 20000x40}
    alert_rule_test:
      - {alertname: PegboardLag, eval_time: 1m}
      - alertname: PegboardLag
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: warning, instance: b, stage: matcher, shard: "0"}
            exp_annotations: {summary: b is 20000 records behind on shard 0.}

  - name: of each 1,000 commits, 5 are late, or 50, or there are none
    interval: 15s
    input_series:
      - {series: 'pegboard_latency_seconds_bucket{instance="a", shard="0", le="1.0"}', values: 0+995x40}
      - {series: 'pegboard_latency_seconds_bucket{instance="a", shard="0", le="2.5"}', values: 0+1000x40}
      - {series: 'pegboard_latency_seconds_bucket{instance="a", shard="0", le="+Inf"}', values: 0+1000x40}
      - {series: 'pegboard_latency_seconds_bucket{instance="b", shard="0", le="1.0"}', values: 0+950x40}
      - {series: 'pegboard_latency_seconds_bucket{instance="b", shard="0", le="2.5"}', values: 0+1000x40}
      - {series: 'pegboard_latency_seconds_bucket{instance="b", shard="0", le="+Inf"}', values: 0+1000x40}
      - {series: 'pegboard_latency_seconds_bucket{instance="c", shard="0", le="1.0"}', values: 0x40}
      - {series: 'pegboard_latency_seconds_bucket{instance="c", shard="0", le="+Inf"}', values: 0x40}
    alert_rule_test:
      - {alertname: PegboardSlow, eval_time: 4m}
      - alertname: PegboardSlow
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: b, shard: "0"}
            exp_annotations: {summary: Over 1% of the commits of b on shard 0 come a second late.}

  - name: a first dead letter, and a second long after
    interval: 15s
    input_series:
      - {series: 'pegboard_published_total{instance="a", topic="sequenced"}', values: 0+60x100}
      - {series: 'pegboard_published_total{instance="a", topic="dead_letters"}', values: _x8 1x71 2x20}
    alert_rule_test:
      - {alertname: PegboardDeadLetters, eval_time: 1m}
      - alertname: PegboardDeadLetters
        eval_time: 2m
        exp_alerts: &dead-letters
          - exp_labels: {severity: warning, instance: a, topic: dead_letters}
            exp_annotations: {summary: a has set inputs aside in the last ten minutes.}
      - {alertname: PegboardDeadLetters, eval_time: 15m}
      - {alertname: PegboardDeadLetters, eval_time: 21m, exp_alerts: *dead-letters}
