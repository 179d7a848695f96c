"""`pegboard gateway` and `pegboard fix-dictionary`."""

from pegboard.cli import options
from pegboard.cli.fix import flags
from pegboard.cli.live import flags as live_flags
from pegboard.cli.terminal import text_output


def gateway(
    day: options.DayArgument,
    fix_port: flags.Port = 9878,
    fix_host: flags.Host = None,
    fix_settings: flags.Settings = None,
    standby: live_flags.Standby = False,
    http: live_flags.Http = "0",
    kafka_config: live_flags.KafkaConfig = None,
) -> None:
    """Accept FIX 4.2 sessions, and trade for them on a live day."""
    from pegboard_core.runtime.process import serve
    from pegboard_core.runtime.service import ServiceOptions

    assert fix_port is not None
    producer = flags.gateway(fix_port, fix_host, fix_settings, standby)
    serve(day, [], ServiceOptions(), [producer], http)


def fix_dictionary(out: options.OutFile = None) -> None:
    """Print the gateway's data dictionary, for QuickFIX and QuickFIX/J."""
    from pegboard_gateway.fix.dictionary import as_xml

    with text_output(out) as output:
        output.write(as_xml())
