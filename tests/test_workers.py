"""`run` and `audit` give the same whatever their workers, and fail if one dies."""

import os
import resource
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import pegboard as api
from pegboard.workers import uses_worker
from support.commands import COMMAND, pegboard
from support.processes import eventually
from support.small_days import audited, call, copy_of, rewrite

STORED = Path(__file__).with_name("days")


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    """Enough for several blocks of the log and of the reports."""
    path = tmp_path_factory.mktemp("workers") / "rows.csv"
    pegboard("generate", "--events", 12_000, "--symbols", 7, "--out", path)
    return path


def files_of(day):
    return {path.name: path.read_bytes() for path in day.iterdir()}


def runs(tmp_path, *args):
    """With one worker and with two: the files, and what the command said."""
    day = tmp_path / "day"
    for workers in (1, 2):
        said = call("run", *args, "--out", day, "--overwrite", "--workers", workers).stderr
        yield files_of(day), said


@pytest.mark.parametrize("flags", [(), ("--shards", 3, "--signal", 2017), ("--takers", "all")])
def test_a_day_has_the_same_bytes_whatever_the_workers(rows, tmp_path, flags):
    alone, split = runs(tmp_path, rows, *flags)
    assert alone == split
    verdicts = [audited(tmp_path / "day", "--workers", workers) for workers in (1, 2)]
    assert verdicts[0] == verdicts[1] and verdicts[0]["rules"]["fills"] > 500


def test_every_kind_of_record_and_outcome_comes_back_from_a_worker(tmp_path):
    rows = tmp_path / "rows.csv"
    rows.write_text(
        "time,event,symbol,id,side,qty,price,trade_id\n"
        + "".join(
            f"2024-03-05T10:00:0{second},{row}\n"
            for second, row in enumerate(
                [
                    *("order,A,1,buy,200,10.00,", "order,A,2,sell,100,10.00,"),
                    *("order,A,3,sell,100,10.00,", "order,A,4,sell,100,10.001,"),
                    *("bust,,,,,,1", "bust,,,,,,1", "trade,A,,,100,0,"),
                ]
            )
        )
    )
    alone, split = runs(tmp_path, rows)
    assert alone == split
    for words in ("net of 1 busted trade", "1 off_mpv", "1 already_busted", "made no sense"):
        assert words in split[1]


def test_a_file_that_must_be_read_again_gets_a_new_worker(rows, tmp_path):
    header, first, *rest = rows.read_text().splitlines(keepends=True)
    (tmp_path / "late.csv").write_text("".join([header, *rest, first]))
    alone, split = runs(tmp_path, tmp_path / "late.csv")
    assert alone == split and "has been sorted" in split[1]


def test_a_bad_last_row_leaves_no_day(rows, tmp_path):
    (tmp_path / "bad.csv").write_text(rows.read_text() + "soon,order\n")
    done = pegboard("run", "bad.csv", "--out", "day", "--workers", 2, status=2, cwd=tmp_path)
    assert "bad.csv, line 12002" in done.stderr and not (tmp_path / "day").exists()


def test_a_full_disk_stops_both_processes(rows, tmp_path):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))

    words = ("run", rows, "--out", tmp_path / "day", "--workers", 2)
    assert "File too large" in pegboard(*words, status=1, preexec_fn=small_files).stderr
    assert not (tmp_path / "day").exists()


@pytest.mark.parametrize("topic", ["sequenced", "reports", "fills"])
@pytest.mark.parametrize("damage", ["edited", "cut off", "torn"])
def test_a_damaged_day_has_the_same_verdict_whatever_the_workers(
    sample_day, tmp_path, topic, damage
):
    day = copy_of(sample_day, tmp_path)
    if damage == "torn":
        os.truncate(day / f"{topic}.avro", (day / f"{topic}.avro").stat().st_size - 20)
    elif damage == "cut off":
        rewrite(day, topic, lambda records: records.pop())
    else:
        rewrite(day, topic, lambda records: records[len(records) // 2].update(time=1))
    assert audited(day, "--workers", 1, status=1) == audited(day, "--workers", 2, status=1)


def test_a_workers_findings_reach_the_verdict(sample_day, tmp_path):
    def overcharge(records):
        fills = [body["execution"] for r in records if (body := r["body"][1]).get("execution")]
        (fills[0][1] if isinstance(fills[0], tuple) else fills[0])["fee"] += 1

    day = copy_of(sample_day, tmp_path)
    rewrite(day, "reports", overcharge)
    alone, split = (audited(day, "--workers", workers, status=1) for workers in (1, 2))
    assert alone == split
    assert [finding["check"] for finding in split["rules"]["findings"]] == ["fee"]


@pytest.mark.parametrize("day", ["format-1", "format-2", "format-3", "format-4"])
def test_a_stored_day_has_the_same_verdict_whatever_the_workers(day):
    assert audited(STORED / day, "--workers", 1) == audited(STORED / day, "--workers", 2)


class Piped:
    """A run with a worker, which has had half of its rows and waits for the rest."""

    def __init__(self, rows, day):
        self.data = rows.read_bytes()
        self.process = subprocess.Popen(
            [COMMAND, "run", "-", "--out", str(day), "--overwrite", "--workers", "2"],
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
            process_group=0,
            # A shell's background job inherits a Ctrl-C that is ignored.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self.process.stdin.write(self.data[: len(self.data) // 2])
        self.process.stdin.flush()
        self.worker = int(subprocess.check_output(["pgrep", "-P", str(self.process.pid)]))

    def finish(self):
        """Its error stream ends only when the worker, which shares it, has ended too."""
        said = self.process.communicate(self.data[len(self.data) // 2 :], timeout=120)[1].decode()
        assert "Traceback" not in said
        return self.process.returncode, said


def test_a_worker_that_dies_fails_the_run_and_leaves_the_old_day(rows, small_day, tmp_path):
    day = copy_of(small_day, tmp_path)
    run = Piped(rows, day)
    os.kill(run.worker, signal.SIGKILL)
    status, said = run.finish()
    assert status == 1 and "a worker process was killed by signal 9" in said
    assert files_of(day) == files_of(small_day)


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_worker_ends_with_its_parent(rows, tmp_path, how):
    run = Piped(rows, tmp_path / "day")
    (os.killpg if how == signal.SIGINT else os.kill)(run.process.pid, how)
    eventually(lambda: run.process.poll() is not None)
    assert run.finish()[0] != 0
    assert not list(tmp_path.glob("day/*.avro"))


def test_ctrl_c_does_not_reach_a_worker_that_is_still_starting(sample_day, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\nif '-c' in sys.orig_argv and '-P' in sys.orig_argv:\n"
        f"    os.kill(os.getpid(), {signal.SIGINT.value})\n"
    )
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    pegboard("audit", sample_day, "--workers", 2, env={"PYTHONPATH": path})


def test_a_worker_that_dies_fails_the_audit(sample_day, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\nif '-c' in sys.orig_argv and '-P' in sys.orig_argv:\n    os._exit(3)\n"
    )
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    done = pegboard("audit", sample_day, "--workers", 2, status=1, env={"PYTHONPATH": path})
    assert "a worker process died with status 3" in done.stderr and not done.stdout


def test_a_command_with_no_standard_input_can_have_a_worker(sample_day):
    done = pegboard("audit", sample_day, "--workers", 2, preexec_fn=lambda: os.close(0))
    assert "passed its audit" in done.stdout


def test_a_script_needs_no_guard_for_a_worker(rows, tmp_path):
    (tmp_path / "script.py").write_text(
        "import sys, pegboard\n"
        "print('started')\n"
        "print(pegboard.run(sys.argv[1], workers=2).audit(workers=2).passed)\n"
    )
    printed = subprocess.check_output([sys.executable, tmp_path / "script.py", rows], text=True)
    assert printed.split() == ["started", "True"]


@pytest.mark.parametrize("workers", [0, -1, 1.5, "2", True])
def test_a_bad_number_of_workers_is_refused(rows, sample_day, workers):
    with pytest.raises(api.InputError, match="workers: "):
        api.run(rows, workers=workers)
    with pytest.raises(api.InputError, match="workers: "):
        api.open_day(sample_day).audit(workers=workers)


def test_a_worker_is_started_only_where_it_can_help(monkeypatch):
    monkeypatch.setattr("pegboard.workers.cores", lambda: 2)
    assert uses_worker(None, is_large=True) and uses_worker(2, is_large=False)
    assert not uses_worker(None, is_large=False) and not uses_worker(1, is_large=True)
    monkeypatch.setattr("pegboard.workers.cores", lambda: 1)
    assert not uses_worker(None, is_large=True)
    monkeypatch.setattr(sys, "executable", "/usr/bin/uwsgi")
    assert not uses_worker(2, is_large=True)
