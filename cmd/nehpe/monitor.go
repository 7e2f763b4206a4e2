package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// A Go program cannot go on after an allocation fails: the runtime dumps every goroutine to
// descriptor 2, and exits with 2. The readers and solvers ask before their largest allocations,
// but under ulimit any other may be the one to fail. There a second process, the monitor, reads
// descriptor 2 and puts one line in the place of that dump.

// asMonitor, in the environment, makes the program a monitor.
const asMonitor = "NEHPE_AS_MONITOR"

const outOfMemory = "nehpe: not enough memory: the problem is too large for the limit that ulimit sets"

// relay copies what the runtime prints, unless it is the dump of a failed allocation.
func relay(out io.Writer, in io.Reader) {
	// The small buffer keeps a dumping process waiting, and so alive, until the line is out.
	lines := bufio.NewReaderSize(in, 256)
	for atStart := true; ; {
		line, err := lines.ReadSlice('\n')
		if atStart && reportsNoMemory(string(line)) {
			fmt.Fprintln(out, outOfMemory)
			_, _ = io.Copy(io.Discard, lines)
			return
		}
		_, _ = out.Write(line) // There is nowhere to report a failure.
		if atStart = err == nil; err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return
		}
	}
}

// reportsNoMemory counts a thread that cannot start, since its stack needs memory.
func reportsNoMemory(line string) bool {
	causes := []string{"out of memory", "cannot allocate", "pthread_create failed", "failed to create new OS thread"}
	return (strings.HasPrefix(line, "runtime") || strings.HasPrefix(line, "fatal error: ")) &&
		slices.ContainsFunc(causes, func(cause string) bool { return strings.Contains(line, cause) })
}
