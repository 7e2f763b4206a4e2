package plots

import (
	"bytes"
	"encoding/xml"
	"errors"
	"flag"
	"fmt"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nehpe/nehpe/framework"
)

var pictures = flag.String("pictures", "", "a folder to keep the test's pictures in")

func runOf(name string, steps int, at func(step int) float64) *Run {
	run := &Run{Name: name}
	for step := 1; step <= steps; step++ {
		value := at(step)
		run.Observe(framework.Record{Step: step, Residual: value, Left: value / 4, Right: value})
	}
	return run
}

func constant(value float64) func(int) float64 { return func(int) float64 { return value } }

// cycles imitates Framework 3: each cycle is twice as long, with half the μ.
func cycles(steps int) *Run {
	run := &Run{Name: "cycles", Bound: func(r framework.Record) float64 { return 30 * math.Exp(-r.Mu*float64(r.K)/4) }}
	for step := 1; step <= steps; step++ {
		mu := math.Exp2(-math.Floor(math.Log2(float64(step+7) / 8)))
		k := step + 8 - int(8/mu)
		r := math.Exp(-mu * float64(k))
		run.Observe(framework.Record{Step: step, K: k, Mu: mu, Regularized: r, Residual: r + mu, Left: r * r / 9, Right: r * r})
	}
	return run
}

// texts parses an SVG, and returns the content of its text elements.
func texts(t *testing.T, svg []byte) []string {
	t.Helper()
	var found []string
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return found
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && len(bytes.TrimSpace(text)) > 0 {
			found = append(found, string(text))
		}
	}
}

func TestFigures(t *testing.T) {
	var many []*Run
	for i := range 20 {
		many = append(many, runOf("", 12, func(step int) float64 { return math.Exp(-float64(i / 2 * step)) }))
	}
	odd := []float64{1, math.NaN(), 0, math.Inf(1), -1, 5e-324, math.MaxFloat64}
	const hostile = "</text><script>&\x1b\n$\\a$ 価"
	for name, c := range map[string]struct {
		runs []*Run
		want []string
	}{
		"empty":    {[]*Run{{}, {Name: "idle"}}, []string{"run 1 (no steps)", "idle (no steps)"}},
		"one step": {[]*Run{runOf("", 1, constant(1))}, []string{"residual", "left side", "step"}},
		"zeros":    {[]*Run{runOf("", 5, constant(0))}, []string{"0"}},
		"extremes": {[]*Run{runOf("", len(odd), func(step int) float64 { return odd[step-1] })}, []string{"1e300", "1e-300"}},
		"cycles":   {[]*Run{cycles(1_000_000)}, []string{"μ", "μ changes", "the paper's bound", "regularized residual", "1M"}},
		"many":     {many, []string{"run 20"}},
		"names": {
			[]*Run{runOf(hostile, 50, constant(2)), runOf(strings.Repeat("long ", 100), 40, constant(3))},
			[]string{`</text><script>&\x1b\n$\a$ 価`},
		},
	} {
		t.Run(name, func(t *testing.T) {
			var svg, raster bytes.Buffer
			if err := errors.Join(Write(&svg, SVG, name, c.runs...), Write(&raster, PNG, name, c.runs...)); err != nil {
				t.Fatal(err)
			}
			if *pictures != "" {
				if err := os.WriteFile(filepath.Join(*pictures, name+".png"), raster.Bytes(), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			if size, err := png.DecodeConfig(&raster); err != nil || size.Width != 1320 {
				t.Errorf("PNG: %+v, %v", size, err)
			}
			found := texts(t, svg.Bytes())
			for _, want := range append(c.want, name) {
				if !slices.Contains(found, want) {
					t.Errorf("%q is not among the labels %q", want, found)
				}
			}
			if text := svg.String(); len(text) > 300_000 || strings.Contains(text, "NaN") || strings.Contains(text, "Inf") || !strings.Contains(text, "sans-serif") {
				t.Errorf("the SVG of %d bytes is large, has a number that is not finite, or has no fallback font", len(text))
			}
		})
	}
}

// Thinning keeps only true points, and near each step one as high and one as low.
func TestThinningKeepsTheEnvelope(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	values := make([]float64, 200_000)
	for i := range values {
		values[i] = math.Exp(5 * random.NormFloat64())
	}
	run := runOf("", len(values), func(step int) float64 { return values[step-1] })
	steps := newStepAxis([]*Run{run})
	drawn := run.curves[residual].thinned(func(step int) int { return steps.column(step, lineColumns) })
	if kept := len(run.curves[residual].pools); kept > 4000 || len(drawn) > 2*lineColumns+4 {
		t.Errorf("%d pools and %d points", kept, len(drawn))
	}
	if drawn[0].step != 1 || drawn[len(drawn)-1].step != len(values) {
		t.Errorf("the curve runs from %v to %v", drawn[0], drawn[len(drawn)-1])
	}
	for i, p := range drawn {
		if p.value != values[p.step-1] || i > 0 && p.step <= drawn[i-1].step {
			t.Fatalf("the point %v is false or out of order", p)
		}
	}
	reach := len(values)/lineColumns + len(values)/resolution
	for i, value := range values {
		from, _ := slices.BinarySearchFunc(drawn, i+1-reach, func(p point, step int) int { return p.step - step })
		low, high := math.Inf(1), 0.0
		for ; from < len(drawn) && drawn[from].step <= i+1+reach; from++ {
			low, high = min(low, drawn[from].value), max(high, drawn[from].value)
		}
		if !(low <= value && value <= high) {
			t.Fatalf("step %d has %v, outside the envelope [%v, %v]", i+1, value, low, high)
		}
	}
}

func TestChangesOfMuAreMarked(t *testing.T) {
	var marked []int
	for _, p := range cycles(100).changes {
		marked = append(marked, p.step)
	}
	if got := fmt.Sprint(marked); got != "[9 25 57]" {
		t.Errorf("marked %s", got)
	}
}

func TestStepsGoOnCountingAcrossRuns(t *testing.T) {
	run := runOf("", 3, constant(1))
	if run.Observe(framework.Record{Step: 1, Residual: 7}); run.curves[residual].last != (point{4, 7}) {
		t.Errorf("the last point is %v", run.curves[residual].last)
	}
}

func TestWriteRefuses(t *testing.T) {
	r, closed := io.Pipe()
	r.Close()
	for want, err := range map[string]error{
		"unknown format": Write(io.Discard, "gif", "", new(Run)),
		"no run":         Write(io.Discard, SVG, ""),
		"run 2 is nil":   Write(io.Discard, SVG, "", new(Run), nil),
		"closed pipe":    Write(closed, SVG, "", new(Run)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func BenchmarkMillionSteps(b *testing.B) {
	for _, format := range []Format{SVG, PNG} {
		b.Run(string(format), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := Write(io.Discard, format, "", cycles(1_000_000)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
