package bregman_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/space/bregman"
)

func entropyWith[F constraints.Float](n int, delta float64) sampler[[]F] {
	if delta == 0 {
		return newSampler(built(bregman.Entropy[F](n)))
	}
	return newSampler(built(bregman.ShiftedEntropy[F](n, delta)))
}

// stepByBisection finds the mirror step's multiplier the slow way.
func stepByBisection[F constraints.Float](from, v []F, delta float64) []F {
	shift, x := delta/float64(len(v)), make([]F, len(v))
	low, high := -1e3, 1e3
	for range 70 {
		middle, sum := (low+high)/2, 0.0
		for i := range x {
			xi := max(0, (float64(from[i])+shift)*math.Exp(middle-float64(v[i]))-shift)
			x[i], sum = F(xi), sum+xi
		}
		if sum > 1 {
			high = middle
		} else {
			low = middle
		}
	}
	return x
}

func testMirrorStep[F constraints.Float](t *testing.T) {
	for _, delta := range []float64{0, 1e-6, 0.1, 1} {
		for _, n := range []int{1, 2, 7, 100} {
			g := entropyWith[F](n, delta)
			for _, size := range []float64{0, 1e-3, 1, 5, 30} {
				from, v := g.point(), g.vector(size)
				got, want := g.step(from, v), stepByBisection(from, v, delta)
				if miss := g.Norm(g.minus(got, want)); !(miss <= 16*(2+size)*g.Space.Roundoff()) || !g.Contains(got) {
					t.Errorf("δ = %v, n = %d, size %v: off by %v", delta, n, size, miss)
				}
			}
		}
	}
}

// Adding a constant to v changes nothing in exact arithmetic, and neither does
// a step along 0, so what is left is the rounding that Size must bound.
func testSizeBoundsRounding[F constraints.Float](t *testing.T) {
	for _, delta := range []float64{0, 1e-3, 1} {
		for _, n := range []int{2, 3, 1000, 100_003} {
			g := entropyWith[F](n, delta)
			for _, from := range [][]F{g.center(), g.point(), g.step(g.center(), g.vector(100))} {
				v := g.vector(1)
				once := g.step(from, v)
				for _, to := range [][2][]F{{from, g.step(from, slices.Repeat([]F{7}, n))}, {once, g.step(once, g.vector(0))}} {
					if moved := math.Sqrt(2*g.Distance(to[0], to[1])) / g.Space.Roundoff(); !(moved <= 8*g.Size(to[0])) || !g.Contains(to[1]) {
						t.Errorf("δ = %v, n = %d: rounding moved the point by %v roundoffs", delta, n, moved)
					}
				}
			}
		}
	}
}

func testExtremeScores[F constraints.Float](t *testing.T) {
	g := entropyWith[F](2, 0)
	got := g.step(g.center(), []F{-1001, -1000})
	if tolerance := 1e-10 + 2*g.Space.Roundoff(); !(math.Abs(float64(got[0])-0.7310585786) <= tolerance) ||
		!(math.Abs(float64(got[1])-0.2689414214) <= tolerance) {
		t.Errorf("scores (1001, 1000) give %v", got)
	}
	edge := g.step(g.center(), []F{0, 1e30})
	if d := g.Distance(edge, g.center()); !g.Contains(edge) || edge[0] != 1 || d-d != 0 {
		t.Errorf("a huge step gives %v, at distance %v from the center", edge, d)
	}
	for _, from := range [][]F{edge, {1, 0}} {
		if back := g.step(from, []F{1e4, 0}); !g.Contains(back) || !(math.Abs(float64(back[1])-1) <= 2*g.Space.Roundoff()) {
			t.Errorf("the way back from %v gives %v", from, back)
		}
	}
	for _, delta := range []float64{0, 0.5} {
		g := entropyWith[F](3, delta)
		if got := g.step(g.center(), []F{0, F(math.NaN()), 1}); g.Contains(got) {
			t.Errorf("δ = %v: NaN gives %v", delta, got)
		}
	}
}

func TestEntropy(t *testing.T) {
	t.Run("step/float64", testMirrorStep[float64])
	t.Run("step/float32", testMirrorStep[float32])
	t.Run("size/float64", testSizeBoundsRounding[float64])
	t.Run("size/float32", testSizeBoundsRounding[float32])
	t.Run("extremes/float64", testExtremeScores[float64])
	t.Run("extremes/float32", testExtremeScores[float32])
}

func TestEntropyDistance(t *testing.T) {
	for _, delta := range []float64{0, 0.5} {
		g, shift := entropyWith[float64](2, delta), delta/2
		from, to := []float64{0.25, 0.75}, []float64{0.875, 0.125}
		want := 0.0
		for i := range from {
			want += (to[i] + shift) * math.Log((to[i]+shift)/(from[i]+shift))
		}
		if got := g.Distance(from, to); !(math.Abs(got-want) <= 1e-15) {
			t.Errorf("δ = %v: got %v, want %v", delta, got, want)
		}
		const h = 0x1p-45
		want = h * h / 2 * (1/(from[0]+shift) + 1/(from[1]+shift))
		if got := g.Distance(from, []float64{0.25 + h, 0.75 - h}); !(math.Abs(got/want-1) <= 1e-12) {
			t.Errorf("δ = %v, near points: got %v, want %v", delta, got, want)
		}
	}
}

func TestEntropyContains(t *testing.T) {
	plain, shifted := entropyWith[float64](2, 0), entropyWith[float64](2, 0.5)
	for _, z := range [][]float64{{0.5, 0.5 + 1e-12}, {1 + 1e-12, -1e-12}, {math.NaN(), 1}, {math.Inf(1), 0}, {1}} {
		if plain.Contains(z) || shifted.Contains(z) {
			t.Errorf("Z contains %v", z)
		}
	}
	if vertex := []float64{1, 0}; plain.Contains(vertex) || !shifted.Contains(vertex) {
		t.Error("a vertex should be in Z exactly when δ > 0")
	}
}

func BenchmarkEntropy(b *testing.B) {
	for _, delta := range []float64{0, 0.5} {
		g := entropyWith[float64](10_000, delta)
		from, v := g.step(g.center(), g.vector(1)), g.vector(0.05)
		move := &bregman.Move[[]float64]{Point: from, Trial: g.step(from, v), Next: g.step(from, v), Lambda: 1}
		b.Run(fmt.Sprint("step/δ=", delta), func(b *testing.B) {
			for b.Loop() {
				g.MirrorStep(move.Next, from, v)
			}
		})
		b.Run(fmt.Sprint("check/δ=", delta), func(b *testing.B) {
			for b.Loop() {
				g.Measure(move)
				g.Contains(move.Trial)
				g.Contains(move.Next)
			}
		})
	}
}
