package main

import (
	"image/png"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/nehpe/nehpe/framework/trace"
)

func holds(t *testing.T, folder string, want string) {
	t.Helper()
	entries, err := os.ReadDir(folder)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if err != nil || joined(names) != want {
		t.Errorf("the folder holds %v, want %s (%v)", names, want, err)
	}
}

func tracedSteps(t *testing.T, path string) map[string]float64 {
	t.Helper()
	steps := make(map[string]float64)
	for step, err := range trace.Read(strings.NewReader(readFile(t, path))) {
		if err != nil {
			t.Fatal(err)
		}
		steps[step.Run]++
	}
	return steps
}

func TestTraceAndPlot(t *testing.T) {
	for _, names := range [][2]string{{"a.jsonl", "b.svg"}, {"a.jsonl.gz", "b.PNG"}} {
		folder := t.TempDir()
		steps, picture := writeFile(t, folder, names[0], "old"), filepath.Join(folder, names[1])
		got := nehpe(t, "", "demo --json --instance dradmm,proximal-point,tseng --trace", steps, "--plot", picture).answered(t, exitSolved, nil)
		holds(t, folder, joined(names[:]))
		traced := tracedSteps(t, steps)
		for _, run := range got["runs"].([]any) {
			if run := run.(document); traced[run["instance"].(string)] != run["steps"] {
				t.Errorf("the trace has %v, and the run is %v", traced, run)
			}
		}
		if info, _ := os.Stat(steps); runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
			t.Errorf("a private file became %v", info.Mode())
		}
		if names[1] == "b.svg" {
			contains(t, readFile(t, picture), ">dradmm, warm<", ">tseng, ", "μ changes")
		} else if _, err := png.Decode(strings.NewReader(readFile(t, picture))); err != nil || readFile(t, steps)[:2] != "\x1f\x8b" {
			t.Errorf("want a PNG and a gzipped trace: %v", err)
		}
	}
}

func TestAFailedRunOverwritesNothing(t *testing.T) {
	for _, line := range []string{
		"qp testdata/houses.csv", "qp testdata/none", "demo --instance proximal-point", "demo --instance cheating", "demo --instance failing",
	} {
		folder := t.TempDir()
		steps, picture := writeFile(t, folder, "a", "old"), writeFile(t, folder, "b.svg", "old")
		o := nehpe(t, "", line, "--trace", steps, "--plot", picture)
		if o.exit == exitSolved || o.err == "" || readFile(t, steps)+readFile(t, picture) != "oldold" {
			t.Errorf("%s: %+v", line, o)
		}
		holds(t, folder, "a, b.svg")
	}
}

func TestAViolationLeavesItsTraceInANewFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "steps")
	nehpe(t, "", "demo --instance cheating --trace", path)
	if got := tracedSteps(t, path); got["cheating"] != 2 {
		t.Errorf("traced %v", got)
	}
}

func TestOutputsAreCheckedFirst(t *testing.T) {
	folder := t.TempDir()
	picture := filepath.Join(folder, "a.svg")
	// The input is empty, which would be the complaint if it were read.
	nehpe(t, "", "qp - --trace", filepath.Join(folder, "none", "a")).refused(t, "--trace", "folder does not exist")
	nehpe(t, "", "qp - --trace", folder).refused(t, "--trace")
	nehpe(t, "", "qp - --plot", filepath.Join(folder, "a.jpg")).refused(t, ".svg or .png")
	nehpe(t, "", "qp - --plot", picture, "--trace", folder+"/./a.svg").refused(t, "both name")
	holds(t, folder, "")
}

func TestTheInputIsNeverOverwritten(t *testing.T) {
	folder, content := t.TempDir(), readFile(t, "testdata/small.qps")
	input := writeFile(t, folder, "input", content)
	nehpe(t, "", "qp", input, "--trace", input).refused(t, "input file")
	for name, link := range map[string]func(string, string) error{"hard.svg": os.Link, "soft.svg": os.Symlink} {
		if path := filepath.Join(folder, name); link(input, path) == nil {
			nehpe(t, "", "qp", input, "--plot", path).refused(t, "input file")
		}
	}
	file, err := os.Open(input)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	invoke(t.Context(), &console{in: file}, []string{"qp", "-", "--trace", input}).refused(t, "input file")
	if readFile(t, input) != content {
		t.Error("the input changed")
	}
}

func TestALinkIsWrittenThrough(t *testing.T) {
	folder := t.TempDir()
	target, link := writeFile(t, folder, "target", "old"), filepath.Join(folder, "link")
	if err := os.Symlink(target, link); err != nil {
		t.Skip("no symbolic links here:", err)
	}
	nehpe(t, "", "demo --max-steps 4 --trace", link)
	if got := tracedSteps(t, target); got["dradmm"] != 4 {
		t.Errorf("traced %v", got)
	}
}
