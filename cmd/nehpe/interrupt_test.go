package main

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func pauseWith(t *testing.T, f func()) {
	duringPause = f
	t.Cleanup(func() { duringPause = func() {} })
}

func TestInterruptGivesTheBestAnswerSoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	pauseWith(t, cancel)
	path := filepath.Join(t.TempDir(), "steps")
	got := invoke(ctx, new(console), []string{"demo", "--json", "--instance", "pausing,tseng", "--trace", path}).
		answered(t, exitUnsolved, document{"status": "interrupted", "instance": "pausing", "steps": 3.0})
	if got["objective"] == nil || len(got["x"].([]any)) != 30 || len(got["runs"].([]any)) != 2 || tracedSteps(t, path)["pausing"] != 3 {
		t.Errorf("%v", got)
	}
	if got := invoke(ctx, new(console), []string{"verify", "--json"}).decoded(t, exitUnsolved); got["status"] != "interrupted" {
		t.Errorf("verify: %v", got)
	}
}

// A real process gets a real signal, while it waits on a pipe that never ends.
func TestSignalEndsAStalledRead(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot be sent an interrupt on Windows")
	}
	folder := t.TempDir()
	var out strings.Builder
	cmd := exec.CommandContext(t.Context(), os.Args[0], "qp", "-", "--json", "--trace", writeFile(t, folder, "steps", "old"))
	cmd.Env, cmd.Stdout = append(os.Environ(), asCommand+"=1"), &out
	pipe, err := cmd.StdinPipe()
	if err = errors.Join(err, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	// A pipe holds less than this, so the write returns only once the command reads.
	_, err = io.WriteString(pipe, strings.Repeat("* a comment\n", 200_000))
	if err = errors.Join(err, cmd.Process.Signal(os.Interrupt)); err != nil {
		t.Fatal(err)
	}
	_ = cmd.Wait() // the exit code is checked next
	outcome{exit: cmd.ProcessState.ExitCode(), out: out.String()}.
		answered(t, exitUnsolved, document{"status": "interrupted", "objective": nil, "x": []any{}})
	if holds(t, folder, "steps"); readFile(t, filepath.Join(folder, "steps")) != "old" {
		t.Error("the trace was overwritten")
	}
}

func TestProgressLine(t *testing.T) {
	progressAfter := func(pause time.Duration, width func() int) (drawn string) {
		synctest.Test(t, func(t *testing.T) {
			pauseWith(t, func() { time.Sleep(pause) })
			o := invoke(t.Context(), &console{width: width}, strings.Fields("demo --json --max-steps 5 --instance pausing"))
			o.answered(t, exitUnsolved, nil)
			drawn = o.err
		})
		return drawn
	}
	narrow := func() int { return 30 }
	if got := progressAfter(900*time.Millisecond, narrow) + progressAfter(time.Minute, nil); got != "" {
		t.Errorf("a short run, or one without a terminal, drew %q", got)
	}
	want := "\r1.0 s  pausing  step 2  resi…\r1.1 s  pausing  step 2  resi…\r" + strings.Repeat(" ", 29) + "\r"
	if got := progressAfter(1150*time.Millisecond, narrow); got != want {
		t.Errorf("drew %q, want %q", got, want)
	}
}
