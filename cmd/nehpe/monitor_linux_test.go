//go:build !race

// The race detector needs more addresses than these limits leave.

package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// underLimit runs a real process with 2 GB of addresses, of which the runtime takes most.
func underLimit(t *testing.T, input, line string) outcome {
	t.Helper()
	var out, err strings.Builder
	cmd := exec.CommandContext(t.Context(), "sh", "-c", `ulimit -v 2000000 && exec "$0" `+line, os.Args[0])
	cmd.Env, cmd.Stdin, cmd.Stdout, cmd.Stderr = append(os.Environ(), asCommand+"=1"), strings.NewReader(input), &out, &err
	if failure := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(failure)
	}
	return outcome{cmd.ProcessState.ExitCode(), out.String(), err.String()}
}

func TestALargeIndexTakesNoMemory(t *testing.T) {
	o := underLimit(t, "", "lasso "+samples+"big-index.svm"+penalty)
	if contains(t, o.out, "solved", "coefficients (3 of 67108864;", "\n  67108864  "); o.exit != exitSolved {
		t.Errorf("%+v", o)
	}
}

func TestInputTooLargeToHoldIsOneLine(t *testing.T) {
	// 4 MB of text make 100,000 columns of 400,000 rows.
	var codes strings.Builder
	for i := range 400_000 {
		fmt.Fprintf(&codes, "%d,7\n", 500+i%100_000)
	}
	underLimit(t, codes.String(), "lasso - --categorical 1"+penalty).refused(t, "too large to hold", "MiB")

	var member bytes.Buffer
	w := gzip.NewWriter(&member)
	fmt.Fprint(w, strings.Repeat("1,2\n", 1<<18))
	w.Close()
	underLimit(t, strings.Repeat(member.String(), 1000), "game -").refused(t, "too large to hold", "1000 MiB")
}

func TestAnyFailedAllocationIsOneLine(t *testing.T) {
	t.Setenv(exhaustMemory, "1")
	underLimit(t, "", "demo --instance pausing").refused(t, "not enough memory", "ulimit")
}
