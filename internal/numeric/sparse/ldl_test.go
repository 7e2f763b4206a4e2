package sparse

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// quasiDefinite returns a matrix with both triangles, made quasi-definite by a
// dominant diagonal. If hub is set, its first row is full.
func quasiDefinite(rng *rand.Rand, n, positive, links int, hub bool) *Matrix {
	var entries []Entry
	diagonal := slices.Repeat([]float64{1}, n)
	add := func(i, j int) {
		if v := rng.NormFloat64(); i != j {
			entries = append(entries, Entry{i, j, v}, Entry{j, i, v})
			diagonal[i] += math.Abs(v)
			diagonal[j] += math.Abs(v)
		}
	}
	for range links {
		add(rng.IntN(n), rng.IntN(n))
	}
	for i := 0; hub && i < n; i++ {
		add(0, i)
	}
	for i, d := range diagonal {
		entries = append(entries, Entry{i, i, math.Copysign(d, float64(positive-1-i))})
	}
	return must(FromEntries(n, n, entries))
}

// grid returns the upper triangle of a shifted Laplacian on a square grid.
func grid(side int) *Matrix {
	var entries []Entry
	for i := range side * side {
		entries = append(entries, Entry{i, i, 4.1})
		if (i+1)%side != 0 {
			entries = append(entries, Entry{i, i + 1, -1})
		}
		if i+side < side*side {
			entries = append(entries, Entry{i, i + side, -1})
		}
	}
	return must(FromEntries(side*side, side*side, entries))
}

// inBothForms runs a test on the loops in Go, and on their twins in assembly if those are in use.
func inBothForms(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	if vectorized {
		t.Run("assembly", test)
		defer func() { vectorized = true }()
	}
	vectorized = false
	t.Run("portable", test)
}

func TestLDLSolves(t *testing.T) { inBothForms(t, testLDLSolves) }

func testLDLSolves(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 300 {
		n := 1 + rng.IntN(1+trial)
		positive := rng.IntN(n + 1)
		k := quasiDefinite(rng, n, positive, rng.IntN(n*(1+trial%8)), trial%3 == 0)
		memory := slices.Repeat([]float64{math.NaN()}, rng.IntN(40*n))
		f := must(NewLDLWithScratch(k, positive, Limits{}, memory))
		if floats.Norm(memory, 1) != 0 {
			t.Fatalf("trial %d: the scratch was not cleared", trial)
		}
		for range 2 {
			if err := f.Factor(k.Value); err != nil {
				t.Fatalf("trial %d: %v", trial, err)
			}
			want, x := randomVector(rng, n), make([]float64, n)
			k.MulVec(x, want)
			f.Solve(x, x)
			if !floats.EqualApprox(x, want, 1e-11) {
				t.Fatalf("trial %d: off by %g", trial, floats.Distance(x, want, 2))
			}
			floats.Scale(3, k.Value)
		}
	}
}

// The rows of a dense constraint matrix are twins, and the largest case has panels for the dense package.
func TestLDLWithDenseConstraints(t *testing.T) {
	inBothForms(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(6, 6))
		for _, shape := range [][2]int{{20, 100}, {45, 47}, {260, 300}} {
			n, order := shape[0], shape[0]+shape[1]
			var entries []Entry
			for i := range order {
				entries = append(entries, Entry{i, i, math.Copysign(float64(order), float64(n-1-i))})
				for j := range min(i, n) {
					v := rng.Float64() - 0.5
					entries = append(entries, Entry{i, j, v}, Entry{j, i, v})
				}
			}
			k := must(FromEntries(order, order, entries))
			f, want, x := must(NewLDL(k, n)), randomVector(rng, order), make([]float64, order)
			if err := f.Factor(k.Value); err != nil {
				t.Fatal(err)
			}
			k.MulVec(x, want)
			if f.Solve(x, x); !floats.EqualApprox(x, want, 1e-12) || len(f.panels) > order/4 {
				t.Errorf("%v: off by %g, in %d panels", shape, floats.Distance(x, want, 2), len(f.panels))
			}
		}
	})
}

func TestLDLOfNothing(t *testing.T) {
	f := must(NewLDL(must(FromEntries(0, 0, nil)), 0))
	if err := f.Factor(nil); err != nil {
		t.Fatal(err)
	}
	f.Solve(nil, nil)
}

func TestLDLRefusesBadPivots(t *testing.T) { inBothForms(t, testLDLRefusesBadPivots) }

func testLDLRefusesBadPivots(t *testing.T) {
	k := must(FromEntries(2, 2, []Entry{{0, 0, 1}, {0, 1, 1}, {1, 1, 1}}))
	f := must(NewLDL(k, 2))
	for _, values := range [][]float64{{1, 3, 1}, {1, 1, 1}, {1, math.NaN(), 1}, {math.Inf(1), 0, 1}} {
		if err := f.Factor(values); !errors.Is(err, ErrPivot) {
			t.Errorf("%v: got %v", values, err)
		}
	}
	if err := f.FactorNear([]float64{1, 1, 1}); err != nil {
		t.Fatal(err)
	}
	x := []float64{2, 2}
	if f.Solve(x, x); !(math.Abs(x[0]+x[1]-2) <= 1e-9) {
		t.Errorf("the repaired factor gives %v for x + y = 2", x)
	}
}

func TestFactorStops(t *testing.T) {
	k := quasiDefinite(rand.New(rand.NewPCG(3, 3)), 200, 100, 5000, false)
	want := errors.New("stop")
	f := must(NewLDL(k, 100))
	f.Stop = func() error { return want }
	if err := f.Factor(k.Value); !errors.Is(err, want) {
		t.Errorf("got %v", err)
	}
}

func TestLimitsEndTheAnalysis(t *testing.T) {
	k, stop := quasiDefinite(rand.New(rand.NewPCG(3, 3)), 2000, 100, 8000, false), errors.New("stop")
	entries, polls := must(NewLDL(k, 100)).Entries(), 0
	for name, c := range map[string]struct {
		limits Limits
		want   error
	}{
		"entries":  {Limits{Entries: entries - 10}, ErrTooLarge},
		"products": {Limits{Products: float64(entries)}, ErrTooLarge},
		"a stop":   {Limits{Stop: func() error { polls++; return stop }}, stop},
		"room":     {Limits{Entries: 2 * entries, Products: float64(entries) * float64(entries)}, nil},
	} {
		if _, err := NewLimitedLDL(k, 100, c.limits); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
	if _, err := minimumDegree(graphOf(k, &scratch{}), Limits{Entries: entries / 20}, scratch{}); !errors.Is(err, ErrTooLarge) || polls != 1 {
		t.Errorf("the ordering went on: %v, after %d polls", err, polls)
	}
}

// fillOf counts the entries below the diagonal of L by eliminating on a full table.
func fillOf(g graph, order []int32) (entries int) {
	linked := make([]map[int32]bool, g.size())
	for i := range linked {
		linked[i] = map[int32]bool{}
		for _, j := range g.of(int32(i)) {
			linked[i][j] = true
		}
	}
	for _, pivot := range order {
		entries += len(linked[pivot])
		for i := range linked[pivot] {
			for j := range linked[pivot] {
				linked[i][j] = true
			}
			delete(linked[i], i)
			delete(linked[i], pivot)
		}
	}
	return entries
}

func TestOrderingKeepsFillLow(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	var branches []Entry
	for i := 1; i < 500; i++ {
		branches = append(branches, Entry{rng.IntN(i), i, 1})
	}
	const side = 40
	for name, c := range map[string]struct {
		matrix *Matrix
		most   int
	}{
		"a tree fills only where a link between two hubs goes first": {must(FromEntries(500, 500, branches)), 505},
		"an arrow has no fill":        {quasiDefinite(rng, 500, 0, 0, true), 499},
		"a grid is a third of a band": {grid(side), side * side * side / 3},
	} {
		g := graphOf(c.matrix, &scratch{})
		order := must(minimumDegree(g, Limits{}, scratch{}))
		counted := -len(order)
		for _, count := range newTree(g, slices.Clone(order), &scratch{}).count {
			counted += int(count)
		}
		if got := fillOf(g, order); got > c.most || got != counted {
			t.Errorf("%s: %d entries, counted %d, want at most %d", name, got, counted, c.most)
		}
	}
}

func TestLDLDoesNotAllocate(t *testing.T) {
	k := grid(40)
	f, x := must(NewLDL(k, k.Rows)), make([]float64, k.Rows)
	if allocations := testing.AllocsPerRun(3, func() {
		if err := f.Factor(k.Value); err != nil {
			t.Fatal(err)
		}
		f.Solve(x, x)
	}); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkLDL(b *testing.B) {
	for _, k := range []*Matrix{grid(30), grid(300), quasiDefinite(rand.New(rand.NewPCG(5, 5)), 5000, 5000, 15000, false)} {
		f, x := must(NewLDL(k, k.Rows)), make([]float64, k.Rows)
		run := func(phase string, work func() error) {
			b.Run(fmt.Sprintf("%s/n=%d/entries=%d", phase, k.Rows, f.Entries()), func(b *testing.B) {
				for b.Loop() {
					if err := work(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
		run("analyse", func() error { _, err := NewLDL(k, k.Rows); return err })
		run("factor", func() error { return f.Factor(k.Value) })
		run("solve", func() error { f.Solve(x, x); return nil })
	}
}
