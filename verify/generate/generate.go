// Package generate has generators for [pgregory.net/rapid]: vectors, matrices,
// convex functions, monotone operators, problems with a planted solution, and
// arguments for the laws of a part.
//
// Each reaches the hard corners: rank deficiency, sizes from 2⁻²⁶ to 2²⁶, ill
// conditioning, pure rotation, solutions on the boundary with and without a
// positive multiplier, and problems with many solutions. The entries of matrices
// and problems are small multiples of a power of 2, so that a planted solution and
// a rank are exact. A failure shrinks towards few dimensions and zeros.
//
// A generator's Example(seed) works outside a test too. Unless it says otherwise,
// goroutines may share a generator, and every value that it draws is new. A dimension
// below 1 or a malformed part panics, as an invalid range does in rapid.
package generate

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/verify"
	"github.com/nehpe/nehpe/verify/internal/draw"
)

// Vector draws a finite vector of s, of a size from 10⁻⁸ to 10⁸ or zero.
func Vector[V any](s space.Space[V]) *rapid.Generator[V] {
	return rapid.Custom(func(t *rapid.T) V {
		scale := math.Pow10(rapid.IntRange(-8, 8).Draw(t, "exponent"))
		coordinates := rapid.SliceOfN(rapid.Float64Range(-2, 2), s.Dim(), s.Dim()).Draw(t, "coordinates")
		v := s.New()
		s.SetCoordinates(v, coordinates)
		s.Combine(v, scale, v, 0, v)
		return v
	})
}

// Matrix draws a matrix of any rank.
func Matrix(rows, cols int) *rapid.Generator[*mat.Dense] {
	return drawing(min(rows, cols), func(d draw.Drawer) *mat.Dense { return d.Matrix(rows, cols, d.Scale()) })
}

// Semidefinite draws a symmetric positive semidefinite matrix of order n.
func Semidefinite(n int) *rapid.Generator[*mat.SymDense] {
	return drawing(n, func(d draw.Drawer) *mat.SymDense {
		return mat.NewSymDense(n, d.Semidefinite(n, d.Scale()).RawMatrix().Data)
	})
}

// Skew draws a matrix of order n with Mᵀ = −M.
func Skew(n int) *rapid.Generator[*mat.Dense] {
	return drawing(n, func(d draw.Drawer) *mat.Dense { return d.Skew(n, d.Scale()) })
}

// Monotone draws a matrix of order n with ⟨x, Mx⟩ ≥ 0 for every x.
func Monotone(n int) *rapid.Generator[*mat.Dense] {
	return drawing(n, func(d draw.Drawer) *mat.Dense { return d.Monotone(n, d.Scale()) })
}

// Function draws a function on Rⁿ that has a prox: a quadratic, a Huber loss, a
// norm, or the indicator of a box or a ball, often moved off the origin.
func Function(n int) *rapid.Generator[convex.Function[[]float64]] {
	return drawing(n, func(d draw.Drawer) convex.Function[[]float64] {
		return d.Function(draw.Quadratic+draw.Kind(d.Source(int(draw.Nonsmooth))), n)
	})
}

// Operator draws a maximal monotone operator on Rⁿ: the subdifferential of a
// [Function], an affine map, or a nonlinear map that only evaluates.
func Operator(n int) *rapid.Generator[operator.Operator[[]float64]] {
	return drawing(n, func(d draw.Drawer) operator.Operator[[]float64] {
		return d.Operator(draw.Quadratic+draw.Kind(d.Source(int(draw.Nonlinear))), n)
	})
}

// Inclusion draws an [operator.Inclusion] in at most the given dimension. Any of
// its terms may be absent, and those that are evaluated may declare no moduli.
func Inclusion(dimension int) *rapid.Generator[verify.Case[[]float64]] {
	return cases(draw.Euclidean, dimension, draw.Drawer.Inclusion)
}

// Entropic draws an [operator.Inclusion] on a simplex, with shifted or plain
// entropy for its Geometry. It has at least two dimensions, whatever the limit.
func Entropic(dimension int) *rapid.Generator[verify.Case[[]float64]] {
	return cases(draw.Entropic, dimension, draw.Drawer.Inclusion)
}

// Composite draws an [operator.Composite] whose point has at most the given
// dimension. Its Map is absent, or has up to one row more than it has columns.
func Composite(dimension int) *rapid.Generator[verify.Case[space.Pair[[]float64, []float64]]] {
	return cases(draw.Composite, dimension, draw.Drawer.Composite)
}

// EntropicComposite draws an [operator.Composite] with a shifted or plain entropy, on a simplex or
// an orthant, for its Geometry, its DualGeometry or both. Its point and its multiplier have at least
// two dimensions, whatever the limit.
func EntropicComposite(dimension int) *rapid.Generator[verify.Case[space.Pair[[]float64, []float64]]] {
	return casesOf(draw.Shape.Mirrored, dimension, draw.Drawer.Composite)
}

// Constrained draws an [operator.Constrained] with at most the given number of
// constraints. Each map is ±I, or has up to one column more than it has rows.
func Constrained(dimension int) *rapid.Generator[verify.Case[space.Triple[[]float64, []float64, []float64]]] {
	return cases(draw.Constrained, dimension, draw.Drawer.Constrained)
}

func cases[Z any](form draw.Form, dimension int, plant func(draw.Drawer, draw.Shape, int) draw.Planted[Z]) *rapid.Generator[verify.Case[Z]] {
	return casesOf(func(s draw.Shape) bool { return s.Form == form && !s.Mirrored() }, dimension, plant)
}

func casesOf[Z any](wanted func(draw.Shape) bool, dimension int, plant func(draw.Drawer, draw.Shape, int) draw.Planted[Z]) *rapid.Generator[verify.Case[Z]] {
	var shapes []draw.Shape
	for _, shape := range draw.Shapes() {
		if wanted(shape) {
			shapes = append(shapes, shape)
		}
	}
	return drawing(dimension, func(d draw.Drawer) verify.Case[Z] {
		n := 1 + d.Source(dimension)
		p := plant(d, shapes[d.Source(len(shapes))], n)
		return verify.Case[Z]{Problem: p.Problem, Start: p.Start, Solution: p.Solution, Description: p.Description}
	})
}

func drawing[T any](dimension int, build func(draw.Drawer) T) *rapid.Generator[T] {
	if dimension < 1 {
		panic(fmt.Sprintf("generate: the dimension %d is not positive", dimension))
	}
	return rapid.Custom(func(t *rapid.T) T {
		source := func(n int) int { return rapid.IntRange(0, n-1).Draw(t, "choice") }
		return build(draw.Drawer{Source: source, Corner: draw.Corner(source(int(draw.Corners)))})
	})
}
