package space_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func coordinatesOf[V any](s space.Space[V], x V) []float64 {
	c := make([]float64, s.Dim())
	s.Coordinates(c, x)
	return c
}

// checkLaws compares each operation of s with the same one on coordinates, for
// vectors that come from allocate and from s.New.
func checkLaws[V any](t *testing.T, s space.Space[V], dim int, roundoff float64, allocate func() V) {
	t.Helper()
	if s.Dim() != dim || s.Roundoff() != roundoff {
		t.Fatalf("Dim %d and Roundoff %g, want %d and %g", s.Dim(), s.Roundoff(), dim, roundoff)
	}
	if allocate == nil {
		allocate = s.New
	}
	same := func(what string, got, want any) {
		t.Helper()
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(64*roundoff, 64*roundoff)); diff != "" {
			t.Errorf("%s: %s", what, diff)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(x V) (V, []float64) {
		c := make([]float64, dim)
		for i := range c {
			c[i] = random.NormFloat64()
		}
		s.SetCoordinates(x, c)
		return x, c
	}
	x, cx := draw(allocate())
	y, cy := draw(s.New())
	z, cz := draw(allocate())
	anchor, cAnchor := draw(allocate())
	if err := space.CheckFinite(s, x); err != nil {
		t.Error(err)
	}
	same("New", coordinatesOf(s, s.New()), make([]float64, dim))
	same("Clone", coordinatesOf(s, space.Clone(s, x)), cx)
	same("Dot", s.Dot(x, y), floats.Dot(cx, cy))
	same("Norm", space.Norm(s, x), floats.Norm(cx, 2))

	want := floats.AddScaledTo(make([]float64, dim), floats.ScaleTo(make([]float64, dim), 2, cx), -3, cy)
	dst := allocate()
	s.SetCoordinates(dst, slices.Repeat([]float64{math.NaN()}, dim))
	if dim > 0 && space.CheckFinite(s, dst) == nil {
		t.Error("CheckFinite accepts NaN")
	}
	s.Combine(dst, 2, x, -3, y)
	same("Combine", coordinatesOf(s, dst), want)
	s.Copy(dst, x)
	s.Combine(dst, 2, dst, -3, y)
	same("Combine into x", coordinatesOf(s, dst), want)
	s.Copy(dst, y)
	s.Combine(dst, 2, x, -3, dst)
	same("Combine into y", coordinatesOf(s, dst), want)

	var absent V
	triangle := fused.For[V](s)
	flat := func(s kernel.Sides, size float64) []float64 {
		return []float64{s.Before, s.After, s.Moved, s.Shifted, size}
	}
	same("Triangle", flat(triangle(x, y, z, anchor, 0.5)), flat(kernel.Triangle(cx, cy, cz, cAnchor, 0.5)))
	same("Triangle without an anchor", flat(triangle(x, y, z, absent, 0)), flat(kernel.Triangle(cx, cy, cz, nil, 0)))
	if n := testing.AllocsPerRun(5, func() {
		s.Copy(dst, x)
		s.Combine(dst, s.Dot(x, y), x, 1, y)
		triangle(x, y, z, anchor, 0.5)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestLaws(t *testing.T) {
	const single, double = 0x1p-24, 0x1p-53
	type metres float32
	weights := []float64{1e-6, 2, 1000}
	for name, test := range map[string]func(*testing.T){
		"float64":     func(t *testing.T) { checkLaws(t, space.Real[float64](37), 37, double, nil) },
		"float32":     func(t *testing.T) { checkLaws(t, space.Real[float32](37), 37, single, nil) },
		"named float": func(t *testing.T) { checkLaws(t, space.Real[metres](5), 5, single, nil) },
		"empty":       func(t *testing.T) { checkLaws(t, space.Complex[complex128](0), 0, double, nil) },
		"complex128":  func(t *testing.T) { checkLaws(t, space.Complex[complex128](7), 14, double, nil) },
		"complex64":   func(t *testing.T) { checkLaws(t, space.Complex[complex64](7), 14, single, nil) },
		"weighted64":  func(t *testing.T) { checkLaws(t, must(space.Weighted[float64](weights)), 3, double, nil) },
		"weighted32":  func(t *testing.T) { checkLaws(t, must(space.Weighted[float32](weights)), 3, single, nil) },
		"vectors":     func(t *testing.T) { checkLaws(t, space.Vectors(5), 5, double, nil) },
		"matrices":    func(t *testing.T) { checkLaws(t, space.Matrices(3, 4), 12, double, nil) },
		"symmetric":   func(t *testing.T) { checkLaws(t, space.Symmetric(4), 10, double, nil) },
		"own type":    func(t *testing.T) { checkLaws[*line](t, lines{}, 2, double, nil) },
		"power":       func(t *testing.T) { checkLaws(t, space.Power(space.Symmetric(2), 3), 9, double, nil) },
		"blocks": func(t *testing.T) {
			checkLaws(t, space.Blocks(space.Real[float32](2), space.Real[float32](5)), 7, single, nil)
		},
		"pair": func(t *testing.T) {
			checkLaws(t, space.Product(space.Vectors(2), space.Real[float32](3)), 5, single, nil)
		},
		"triple": func(t *testing.T) {
			checkLaws(t, space.Product3[*line](lines{}, space.Matrices(2, 2), space.Complex[complex64](1)), 8, single, nil)
		},
	} {
		t.Run(name, test)
	}
}

// The views sit in frames of NaN, which show any access outside them.
func TestViews(t *testing.T) {
	var frames [][]float64
	frame := func() []float64 {
		frames = append(frames, slices.Repeat([]float64{math.NaN()}, 36))
		return frames[len(frames)-1]
	}
	written := func(want int) {
		t.Helper()
		for _, f := range frames {
			if got := len(f) - floats.Count(math.IsNaN, f); got != want {
				t.Errorf("%d elements were written, want %d", got, want)
			}
		}
		frames = nil
	}
	checkLaws(t, space.Vectors(6), 6, 0x1p-53, func() *mat.VecDense {
		return mat.NewDense(6, 6, frame()).ColView(2).(*mat.VecDense)
	})
	written(6)
	checkLaws(t, space.Matrices(3, 4), 12, 0x1p-53, func() *mat.Dense {
		return mat.NewDense(6, 6, frame()).Slice(1, 4, 1, 5).(*mat.Dense)
	})
	written(12)
	checkLaws(t, space.Symmetric(4), 10, 0x1p-53, func() *mat.SymDense {
		return mat.NewSymDense(6, frame()).SliceSym(1, 5).(*mat.SymDense)
	})
	written(10)
}

func TestInnerProducts(t *testing.T) {
	a, b := mat.NewSymDense(2, []float64{1, 2, 2, 3}), mat.NewSymDense(2, []float64{4, 5, 5, 6})
	weights := []float64{2, 10}
	weighted := must(space.Weighted[float64](weights))
	weights[0] = 0
	got := []float64{
		space.Symmetric(2).Dot(a, b),
		space.Matrices(2, 2).Dot(mat.DenseCopyOf(a), mat.DenseCopyOf(b)),
		space.Complex[complex64](1).Dot([]complex64{1 + 2i}, []complex64{3 + 4i}),
		weighted.Dot([]float64{1, 2}, []float64{3, 4}),
	}
	if diff := cmp.Diff([]float64{42, 42, 11, 86}, got); diff != "" {
		t.Error(diff)
	}
}

func TestRefusals(t *testing.T) {
	r1, r2 := space.Real[float64](1), space.Real[float64](2)
	one := []float64{1}
	weightError := func(w float64) error {
		_, err := space.Weighted[float64]([]float64{1, w})
		return err
	}
	type triple = space.Triple[[]float64, []float64, []float64]
	for want, err := range map[string]error{
		"length 1, want 2":      r2.Check(one),
		"length 0, want -1":     space.Real[float64](-1).Check(space.Real[float64](-1).New()),
		"length 0, want 3":      space.Complex[complex64](3).Check(nil),
		"array is nil":          space.Vectors(2).Check(nil),
		"is nil":                space.Symmetric(2).Check(nil),
		"3 × 2, want 2 × 3":     space.Matrices(2, 3).Check(mat.NewDense(3, 2, nil)),
		"0 × 3 arrays":          space.Matrices(0, 3).Check(space.Matrices(0, 3).New()),
		"-2 × -2 arrays":        space.Symmetric(-2).Check(space.Symmetric(-2).New()),
		"1 parts, want 2":       space.Power(r1, 2).Check([][]float64{one}),
		"part 1: the vector":    space.Blocks(r1, r2).Check([][]float64{one, one}),
		"has -1 parts":          space.Power(r1, -1).Check(nil),
		"has no space":          space.Blocks(r1, nil).Check(nil),
		"first part":            space.Product(r2, r1).Check(space.Pair[[]float64, []float64]{First: one, Second: one}),
		"second part":           space.Product3(r1, r2, r1).Check(triple{First: one, Second: one, Third: one}),
		"third part":            space.Product3(r1, r1, r2).Check(triple{First: one, Second: one, Third: one}),
		"weight 1 is 0":         weightError(0),
		"weight 1 is NaN":       weightError(math.NaN()),
		"weight 1 is +Inf":      weightError(math.Inf(1)),
		"coordinate 1 is -Inf":  space.CheckFinite(r2, []float64{0, math.Inf(-1)}),
		"no space is given":     space.CheckFinite(nil, one),
		"no space":              space.CheckSame(r1, nil),
		"dimensions 1 and 2":    space.CheckSame(r1, r2),
		"shapes differ":         space.CheckSame(space.Matrices(2, 3), space.Matrices(3, 2)),
		"inner products differ": space.CheckSame(r2, must(space.Weighted[float64]([]float64{1, 2}))),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if err := space.CheckSame(r2, must(space.Weighted[float64]([]float64{1, 1}))); err != nil {
		t.Error(err)
	}
}
