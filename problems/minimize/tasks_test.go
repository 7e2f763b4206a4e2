package minimize_test

import (
	"slices"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/minimize"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// The tasks take their data in float64, and state their problem in other units.
type units struct {
	cost float64 // multiplies the objective
	x    float64 // multiplies the answer
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func times[F constraints.Float](a float64, x []float64) []F {
	y := make([]F, len(x))
	for i, xi := range x {
		y[i] = F(a * xi)
	}
	return y
}

func filled[F constraints.Float](n int, value float64) []F { return slices.Repeat([]F{F(value)}, n) }

// trend is ½‖x − y‖² + weight·‖D²x‖₁.
func trend[F constraints.Float](u units, y []float64, weight float64) []minimize.Summand[[]F] {
	n := len(y)
	second := must(linear.Compose(must(linear.Difference[F](n-1)), must(linear.Difference[F](n))))
	misfit := must(convex.Translate(must(convex.SquaredNorm(second.Domain, u.cost)), times[F](u.x, y)))
	return []minimize.Summand[[]F]{
		minimize.Term(misfit),
		minimize.Through(must(convex.Norm1[F](n-2, u.cost*u.x*weight)), second),
	}
}

// poisson is Σ KL(b, Ax + 1) on x ≥ 0.
func poisson[F constraints.Float](u units, a, b []float64) []minimize.Summand[[]F] {
	m, n := len(b), len(a)/len(b)
	loss := must(convex.Translate(must(convex.Poisson(times[F](1, b))), filled[F](m, -1)))
	return []minimize.Summand[[]F]{
		minimize.Through(must(convex.Scale(u.cost, loss)), must(linear.Dense[F](mat.NewDense(m, n, times[float64](1/u.x, a))))),
		minimize.In(must(convex.NonNegative[F](n))),
	}
}

// portfolio is −μᵀx on the simplex, with ‖Ux‖ ≤ risk.
func portfolio[F constraints.Float](u units, mu, root []float64, risk float64) []minimize.Summand[[]F] {
	n := len(mu)
	k := must(linear.Dense[F](mat.NewDense(n, n, root)))
	return []minimize.Summand[[]F]{
		minimize.Term(must(convex.Linear(k.Domain, times[F](-u.cost, mu)))),
		minimize.In(must(convex.Simplex[F](n, u.x))),
		minimize.Into(must(convex.Ball2(k.Range, u.x*risk)), k),
	}
}

// glasso is −log det X + ⟨S, X⟩ + weight·Σ |Xᵢⱼ| off the diagonal.
func glasso(u units, n int, s []float64, weight float64) []minimize.Summand[*mat.SymDense] {
	weights := filled[float64](n*n, u.cost*weight/u.x)
	for i := range n {
		weights[i*n+i] = 0
	}
	return []minimize.Summand[*mat.SymDense]{
		minimize.Term(must(convex.Scale(u.cost, must(convex.NegativeLogDeterminant(n))))),
		minimize.Term(must(convex.Linear(space.Symmetric(n), mat.NewSymDense(n, times[float64](u.cost/u.x, s))))),
		minimize.Term(must(convex.EntrywiseSymmetric(n, must(convex.WeightedNorm1(weights))))),
	}
}

// maxcut is −⟨L, X⟩/4, for a semidefinite X with a unit diagonal.
func maxcut(u units, n int, laplacian []float64) []minimize.Summand[*mat.SymDense] {
	return []minimize.Summand[*mat.SymDense]{
		minimize.Term(must(convex.Linear(space.Symmetric(n), mat.NewSymDense(n, times[float64](-u.cost/4, laplacian))))),
		minimize.In(must(convex.SemidefiniteCone(n))),
		minimize.Equal(must(linear.DiagonalOf(n)), filled[float64](n, u.x)),
	}
}

// transport is ⟨C, X⟩ + e·Σ X log X, for an X ≥ 0 with row sums a and column sums b.
func transport(u units, cost, a, b []float64, e float64) []minimize.Summand[*mat.Dense] {
	m, n := len(a), len(b)
	plan := minimize.In(must(convex.EntrywiseSet(m, n, must(convex.NonNegative[float64](m*n)))))
	if e > 0 {
		plan = minimize.Term(must(convex.Entrywise(m, n, must(convex.Scale(u.cost*e, must(convex.NegativeEntropy[float64](m*n)))))))
	}
	return []minimize.Summand[*mat.Dense]{
		minimize.Term(must(convex.Linear(space.Matrices(m, n), mat.NewDense(m, n, times[float64](u.cost, cost))))), plan,
		minimize.Equal(must(linear.RowSums(m, n)), times[float64](u.x, a)),
		minimize.Equal(must(linear.ColumnSums(m, n)), times[float64](u.x, b)),
	}
}

// deblur is ½‖k ∗ x − b‖² + weight·Σ‖(∇x)ₚ‖ on 0 ≤ x ≤ 1, for a square image.
func deblur[F constraints.Float](u units, side int, kernel, b []float64, weight float64) []minimize.Summand[[]F] {
	n := side * side
	blur := must(linear.Convolution2D[F](side, side, mat.NewDense(5, 5, kernel)))
	return []minimize.Summand[[]F]{
		minimize.Term(must(convex.Scale(u.cost, must(convex.LeastSquares(blur, times[F](u.x, b)))))),
		minimize.Through(must(convex.MixedNorm[F](2, n, u.cost*u.x*weight)), must(linear.Difference2D[F](side, side))),
		minimize.In(must(convex.Box(filled[F](n, 0), filled[F](n, u.x)))),
	}
}
