"""A program on a pseudo-terminal."""

import os
import signal
import termios

import pexpect
import ptyprocess

from support.server import PATIENCE


class Terminal(pexpect.spawn):
    """As pexpect.spawn, but with no fork(), which can hang in a process that has used gRPC."""

    def __init__(self, program, arguments, size=(24, 80), **options):
        self.size = size
        super().__init__(str(program), list(map(str, arguments)), encoding="utf-8",
                         timeout=PATIENCE, **options)

    def _spawnpty(self, args, env, cwd, **_):
        ours, theirs = os.openpty()
        termios.tcsetwinsize(theirs, self.size)
        # The first terminal that a new session opens becomes its own.
        streams = [(os.POSIX_SPAWN_OPEN, 0, os.ttyname(theirs), os.O_RDWR, 0),
                   (os.POSIX_SPAWN_DUP2, 0, 1), (os.POSIX_SPAWN_DUP2, 0, 2)]
        pid = os.posix_spawnp("env", ["env", "--chdir", cwd or ".", *args], env or os.environ,
                              file_actions=streams, setsid=True, setsigdef=[signal.SIGINT])
        os.close(theirs)
        return ptyprocess.PtyProcess(pid, ours)
