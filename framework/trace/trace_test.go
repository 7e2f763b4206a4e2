package trace

import (
	"bytes"
	"compress/gzip"
	_ "embed"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding/unicode"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
)

// golden stands for the traces that users have stored. It must never change.
//
//go:embed testdata/format1.jsonl
var golden string

var goldenSteps = []Step{
	{`größe "a"`, framework.Record{
		Step: 3, Cycle: 2, K: 1, Mu: 0.5, Lambda: 4, Epsilon: 1e-9, Eta: 0.25, PreviousEta: 0.75, Before: 8, After: 1.5,
		Left: 1.75, Right: 4.375, Allowance: 3e-15, Verified: true, Regularized: 0.125, Residual: 0.1, Inclusion: enlargement.Proved,
	}},
	{"", framework.Record{Step: 1, Residual: math.NaN()}},
	{"", framework.Record{Step: 2, Residual: 5e-324, Inclusion: enlargement.Refuted}},
}

func written(t testing.TB, steps []Step) string {
	var text strings.Builder
	w := NewWriter(&text)
	for _, step := range steps {
		w.Observer(step.Run)(step.Record)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func readAll(r io.Reader) (steps []Step, err error) {
	for step, err := range Read(r) {
		if err != nil {
			return steps, err
		}
		steps = append(steps, step)
	}
	return steps, nil
}

func reads(t *testing.T, text string, want []Step) {
	t.Helper()
	got, err := readAll(strings.NewReader(text))
	if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); err != nil || diff != "" {
		t.Errorf("error %v; -want +got:\n%s", err, diff)
	}
}

func zipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text) // a Buffer cannot fail
	w.Close()
	return packed.String()
}

func TestWriterMatchesTheGoldenFile(t *testing.T) {
	if diff := cmp.Diff(strings.ReplaceAll(golden, "\r", ""), written(t, goldenSteps)); diff != "" {
		t.Error(diff)
	}
}

func TestReadsTheGoldenFileHoweverItWasSaved(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(golden)
	for name, text := range map[string]string{
		"as it is": golden, "gzip": zipped(golden), "UTF-16": wide, "mark": "\ufeff" + golden,
		"CRLF":          strings.ReplaceAll(golden, "\n", "\r\n"),
		"blank lines":   "\n" + strings.ReplaceAll(golden, "\n", "\n \n"),
		"no last break": strings.TrimSpace(golden),
		"unknown keys":  strings.ReplaceAll(golden, "}", `,"K":[{"step":9}],"Residual":"x"}`),
		"rewritten":     strings.NewReplacer(`":`, `" : `, `"k":1`, `"k":1.0`).Replace(golden),
	} {
		t.Run(name, func(t *testing.T) { reads(t, text, goldenSteps) })
	}
	reads(t, golden+"\ufeff"+golden, slices.Concat(goldenSteps, goldenSteps))
	reads(t, written(t, nil), nil)
}

// Reflection fills every field, so that one added to Record without a key fails here.
func TestEveryFieldSurvivesBitForBit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	steps := make([]Step, 500)
	for i := range steps {
		steps[i].Run = "a\x1b\n\u009b"
		for _, f := range reflect.ValueOf(&steps[i].Record).Elem().Fields() {
			switch {
			case f.CanInt():
				f.SetInt(random.Int64N(3))
			case f.CanFloat():
				f.SetFloat(math.Ldexp(random.NormFloat64(), random.IntN(2000)-1000))
			default:
				f.SetBool(random.IntN(2) == 0)
			}
		}
	}
	reads(t, written(t, steps), steps)
}

func TestEveryCutIsNoticed(t *testing.T) {
	for _, whole := range []string{strings.TrimSpace(golden), zipped(golden)} {
		for size := 2; size < len(whole); size++ {
			if _, err := readAll(strings.NewReader(whole[:size])); !errors.Is(err, io.ErrUnexpectedEOF) {
				t.Fatalf("cut to %q: %v", whole[:size], err)
			}
		}
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	changed := func(from, to string) string { return strings.Replace(golden, from, to, 1) }
	header, body, _ := strings.Cut(golden, "\n")
	for _, c := range [][2]string{
		{"", "line 1: the input is empty"},
		{"a,b\n1,2\n", `line 1: "a,b" is not a JSON object`},
		{"null\n", "line 1: \"null\" is not"},
		{body, "line 1: a trace starts with"},
		{golden + body, "line 5: a trace starts with"},
		{header + "\n" + golden, "line 2: a trace starts here"},
		{changed(`"format":1`, `"format":2`), "line 1: the trace has format 2"},
		{changed(`,"format":1`, ``), `line 1: the key "format" is missing`},
		{changed(`"mu":0.5,`, ``), `line 2: the key "mu" is missing`},
		{changed(`"mu":0.5`, `"mu":"0.5"`), `line 2: "mu" must be a number`},
		{changed(`"mu":0.5`, `"mu":1e999`), `line 2: "mu" must be a number`},
		{changed(`"step":1`, `"step":1.5`), `line 3: "step" must be a whole number`},
		{changed(`"step":1`, `"run":1,"step":1`), `line 3: "run" must be a string`},
		{changed("ö", "\xf6"), "line 2: the text is not UTF-8"},
		{changed(`"mu":0.5`, `"mu":NaN`), "line 2: the JSON is damaged: invalid character 'N'"},
		{changed("\n", ""), "line 1: more follows"},
		{changed(`false`, `0`), `line 3: "verified" must be`},
		{changed(`refuted`, `maybe`), `line 4: "inclusion" must be`},
		{header + "\n" + strings.Repeat("x", 2*longestLine), "line 2: the line is longer"},
	} {
		if _, err := readAll(strings.NewReader(c[0])); err == nil || !strings.HasPrefix(err.Error(), "trace: "+c[1]) {
			t.Errorf("got %v, want %s", err, c[1])
		}
	}
	broken := io.MultiReader(strings.NewReader(golden[:100]), iotest.ErrReader(io.ErrClosedPipe))
	if _, err := readAll(broken); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a failed read gave %v", err)
	}
}

func TestReadStopsWhenAsked(t *testing.T) {
	input := strings.NewReader(written(t, slices.Repeat(goldenSteps, 1000)))
	for _, err := range Read(input) {
		if err != nil {
			t.Fatal(err)
		}
		break
	}
	if input.Len() == 0 {
		t.Error("the whole input was read for one step")
	}
}

func TestCloseReportsAFailedWrite(t *testing.T) {
	r, pipe := io.Pipe()
	r.Close()
	w := NewWriter(pipe)
	for observe, i := w.Observer(""), 0; i < 1000; i++ {
		observe(framework.Record{})
	}
	if err := w.Close(); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
	if w.Close() == nil || new(Writer).Close() == nil {
		t.Error("closing a closed or zero Writer is no error")
	}
}

func TestObserverDoesNotAllocate(t *testing.T) {
	observe := NewWriter(io.Discard).Observer("run")
	if n := testing.AllocsPerRun(1000, func() { observe(goldenSteps[0].Record) }); n != 0 {
		t.Errorf("%v allocations a step", n)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(golden)
	f.Add(zipped(golden))
	f.Fuzz(func(t *testing.T, text string) {
		if steps, err := readAll(strings.NewReader(text)); err == nil {
			reads(t, written(t, steps), steps)
		}
	})
}

func BenchmarkObserver(b *testing.B) {
	observe := NewWriter(io.Discard).Observer("run")
	for b.Loop() {
		observe(goldenSteps[0].Record)
	}
}

func BenchmarkRead(b *testing.B) {
	text := written(b, slices.Repeat(goldenSteps[:1], 1000))
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if _, err := readAll(strings.NewReader(text)); err != nil {
			b.Fatal(err)
		}
	}
}
