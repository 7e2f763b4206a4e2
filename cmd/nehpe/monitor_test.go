package main

import (
	"strings"
	"testing"
)

func TestRelayReplacesOnlyTheDumpOfAFailedAllocation(t *testing.T) {
	const dump = "\n\ngoroutine 1 [running]:\nmain.main()\n"
	long := strings.Repeat("x", 256) + "runtime: out of memory\n"
	for text, want := range map[string]string{
		"": "",
		"runtime: out of memory: cannot allocate 8-byte block\nfatal error: out of memory" + dump: outOfMemory + "\n",
		"a trace\nfatal error: runtime: cannot allocate memory" + dump:                            "a trace\n" + outOfMemory + "\n",
		"panic: out of memory" + dump:               "panic: out of memory" + dump,
		"fatal error: concurrent map writes" + dump: "fatal error: concurrent map writes" + dump,
		long: long,
	} {
		var out strings.Builder
		if relay(&out, strings.NewReader(text)); out.String() != want {
			t.Errorf("%q gives %q, want %q", text, out.String(), want)
		}
	}
}
