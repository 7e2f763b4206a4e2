package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
)

// The columns of houses.csv are orthogonal, with mean 0 and variance 1, and
// price = 10 + 3·rooms + garden: the lasso shrinks each coefficient by α.
const houses = "lasso testdata/houses.csv --drop id "

type outcome struct {
	exit     int
	out, err string
}

// nehpe runs a command line, split at its spaces, with the given standard input.
func nehpe(t *testing.T, input, line string, more ...string) outcome {
	t.Helper()
	return invoke(t.Context(), &console{in: strings.NewReader(input)}, append(strings.Fields(line), more...))
}

func invoke(ctx context.Context, c *console, args []string) outcome {
	var out, err strings.Builder
	c.out = &out
	if c.err == nil {
		c.err = &err
	}
	exit := c.run(ctx, args)
	return outcome{exit, out.String(), err.String()}
}

type document = map[string]any

// decoded requires an exit code, and that standard output is one JSON object.
func (o outcome) decoded(t *testing.T, exit int) document {
	t.Helper()
	var got document
	if err := json.Unmarshal([]byte(o.out), &got); err != nil || o.exit != exit || got["format"] != 1.0 {
		t.Fatalf("want exit %d and one JSON object of format 1; got %+v (%v)", exit, o, err)
	}
	return got
}

// answered also requires every key that scripts rely on, and the wanted values.
func (o outcome) answered(t *testing.T, exit int, want document) document {
	t.Helper()
	got := o.decoded(t, exit)
	for _, key := range strings.Fields("status objective gap instance schedule steps verified_steps seconds certificate x names warnings") {
		if _, present := got[key]; !present {
			t.Errorf("the key %s is missing from %s", key, o.out)
		}
	}
	for key, value := range want {
		if diff := cmp.Diff(value, got[key], cmpopts.EquateApprox(0, 1e-4)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", key, diff)
		}
	}
	return got
}

func (o outcome) refused(t *testing.T, parts ...string) {
	t.Helper()
	if o.exit != exitBadInput || o.out != "" || strings.Count(o.err, "\n") != 1 || !strings.HasPrefix(o.err, "nehpe: ") {
		t.Errorf("want exit 2 and one line on standard error alone; got %+v", o)
	}
	contains(t, o.err, parts...)
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

func writeFile(t *testing.T, folder, name, content string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// meddled is Tseng's method with a hand in each step.
type meddled struct {
	framework.Instance[instances.Vector]
	meddle func(out *framework.Step[instances.Vector], step int) error
}

func (m meddled) Step(out *framework.Step[instances.Vector], in *framework.State[instances.Vector]) error {
	return errors.Join(m.Instance.Step(out, in), m.meddle(out, in.Step))
}

// duringPause is called in the third step of the instance "pausing".
var duringPause = func() {}

func TestMain(m *testing.M) {
	tseng, _ := instances.Lookup("tseng")
	for name, meddle := range map[string]func(*framework.Step[instances.Vector]) error{
		"cheating":  func(out *framework.Step[instances.Vector]) error { out.Epsilon = 1e6; return nil },
		"failing":   func(*framework.Step[instances.Vector]) error { return io.ErrNoProgress },
		"shrinking": func(out *framework.Step[instances.Vector]) error { out.Lambda /= 2; return nil },
		"pausing":   func(*framework.Step[instances.Vector]) error { duringPause(); return nil },
	} {
		err := instances.Register(instances.Method{
			Name: name,
			Inclusion: func(p operator.Inclusion[instances.Vector]) (framework.Instance[instances.Vector], error) {
				instance, err := tseng.Inclusion(p)
				return meddled{instance, func(out *framework.Step[instances.Vector], step int) error {
					if step != 3 {
						return nil
					}
					return meddle(out)
				}}, err
			},
		})
		if err != nil {
			fmt.Println(err)
			os.Exit(1)
		}
	}
	if os.Getenv(exhaustMemory) != "" {
		duringPause = func() { runtime.KeepAlive(make([]byte, math.MaxInt32)) }
	}
	if os.Getenv(asCommand) != "" {
		main()
	}
	m.Run()
}

// asCommand, in the environment, makes the test binary act as nehpe.
const asCommand = "NEHPE_TEST_AS_COMMAND"

// exhaustMemory, in the environment, makes the instance "pausing" ask for 2 GB.
const exhaustMemory = "NEHPE_TEST_EXHAUST_MEMORY"
