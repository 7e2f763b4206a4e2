package convex_test

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The twins are slow and obvious, and share no code with the package. They are not
// inlined, which would copy their closures into every entry, for each width.

// root bisects for where an increasing function passes zero.
func root(low, high float64, f func(float64) float64) float64 {
	for range 130 {
		if middle := (low + high) / 2; f(middle) > 0 {
			high = middle
		} else {
			low = middle
		}
	}
	return (low + high) / 2
}

func mapped(x vec, f func(i int, t float64) float64) vec {
	y := make(vec, len(x))
	for i, t := range x {
		y[i] = f(i, t)
	}
	return y
}

func clamp(t, lower, upper float64) float64 { return math.Min(math.Max(t, lower), upper) }

// bySlope is the prox of a separable function on a box, from its derivative.
//
//go:noinline
func bySlope(lower, upper float64, slope func(i int, t float64) float64) proxFunc {
	return func(gamma float64, x vec) vec {
		return mapped(x, func(i int, t float64) float64 {
			return root(max(lower, -1e6), min(upper, 1e6), func(p float64) float64 { return p - t + gamma*slope(i, p) })
		})
	}
}

// signed turns the prox of φ into that of Σφ(yᵢxᵢ).
//
//go:noinline
func signed(y vec, prox proxFunc) proxFunc {
	flip := func(x vec) vec { return floats.MulTo(make(vec, len(x)), x, y) }
	return func(gamma float64, x vec) vec { return flip(prox(gamma, flip(x))) }
}

// moreau turns the prox of f* into that of f.
//
//go:noinline
func moreau(dual proxFunc) proxFunc {
	return func(gamma float64, x vec) vec { return plus(x, -gamma, dual(1/gamma, times(1/gamma, x))) }
}

//go:noinline
func onBox(lower, upper vec) proxFunc {
	return func(_ float64, x vec) vec {
		return mapped(x, func(i int, t float64) float64 { return clamp(t, lower[i], upper[i]) })
	}
}

//go:noinline
func onCube(lower, upper float64) proxFunc {
	return func(gamma float64, x vec) vec {
		return onBox(constant(len(x), lower), constant(len(x), upper))(gamma, x)
	}
}

//go:noinline
func onBall(radius float64) proxFunc {
	return func(_ float64, x vec) vec { return times(min(1, radius/length(x)), x) }
}

//go:noinline
func onSimplex(total, limit float64) proxFunc {
	return func(_ float64, x vec) vec {
		cut := func(level float64) vec { return onCube(0, limit)(1, plus(x, -level, constant(len(x), 1))) }
		return cut(root(slices.Min(x)-total, slices.Max(x), func(level float64) float64 { return total - floats.Sum(cut(level)) }))
	}
}

//go:noinline
func onBall1(radius float64) proxFunc {
	return func(_ float64, x vec) vec {
		if floats.Norm(x, 1) <= radius {
			return x
		}
		sizes := onSimplex(radius, inf)(1, mapped(x, func(_ int, t float64) float64 { return math.Abs(t) }))
		return mapped(sizes, func(i int, t float64) float64 { return math.Copysign(t, x[i]) })
	}
}

//go:noinline
func onSlab(normal vec, lower, upper float64) proxFunc {
	return func(_ float64, x vec) vec {
		t := floats.Dot(normal, x)
		return plus(x, (clamp(t, lower, upper)-t)/floats.Dot(normal, normal), normal)
	}
}

//go:noinline
func onAffine(a mat.Matrix, b vec) proxFunc {
	var svd mat.SVD
	svd.Factorize(a, mat.SVDThin)
	return func(_ float64, x vec) vec {
		var step mat.VecDense
		svd.SolveVecTo(&step, mat.NewVecDense(len(b), plus(product(a, x), -1, b)), svd.Rank(1e-12))
		return plus(x, -1, step.RawVector().Data)
	}
}

// onMonotone is the max-min formula of isotonic regression.
func onMonotone(_ float64, x vec) vec {
	return mapped(x, func(i int, _ float64) float64 {
		best := -inf
		for from := 0; from <= i; from++ {
			least := inf
			for to := i + 1; to <= len(x); to++ {
				least = min(least, floats.Sum(x[from:to])/float64(to-from))
			}
			best = max(best, least)
		}
		return best
	})
}

// onSecondOrder searches over the height of the cone's slice.
func onSecondOrder(_ float64, x vec) vec {
	height := root(0, length(x), func(t float64) float64 { return t - x[0] - max(length(x[1:])-t, 0) })
	return append(vec{height}, onBall(height)(1, x[1:])...)
}

func onRotated(_ float64, x vec) vec {
	turn := func(x vec) vec { return append(vec{(x[0] + x[1]) / math.Sqrt2, (x[0] - x[1]) / math.Sqrt2}, x[2:]...) }
	return turn(onSecondOrder(1, turn(x)))
}

// onExponential takes the best of the cone's flat face and of every ray
// (ρ, 1, e^ρ) at which the distance is stationary, found on a grid.
func onExponential(_ float64, x vec) vec {
	if x[1] > 0 && x[1]*math.Exp(x[0]/x[1]) <= x[2] {
		return x
	}
	ray := func(rho float64) vec { return times(math.Exp(-max(rho, 0)), vec{rho, 1, 0}) }
	along := func(rho float64) (p vec, falling float64) {
		a, turn := ray(rho), vec{math.Exp(-max(rho, 0)), 0, math.Exp(min(rho, 0))}
		a[2] = turn[2]
		p = times(floats.Dot(a, x)/floats.Dot(a, a), a)
		return p, floats.Dot(plus(p, -1, x), turn)
	}
	falling := func(rho float64) float64 { _, f := along(rho); return f }
	best := vec{min(x[0], 0), 0, max(x[2], 0)}
	for s := -12.0; s < 4; s += 0.02 {
		if low, high := math.Sinh(s), math.Sinh(s+0.02); falling(low) <= 0 && falling(high) > 0 {
			if p, _ := along(root(low, high, falling)); p[1] > 0 && floats.Distance(p, x, 2) < floats.Distance(best, x, 2) {
				best = p
			}
		}
	}
	return best
}

// byDescent is the prox of a function whose gradient has the constant l.
//
//go:noinline
func byDescent(l float64, gradient func(x vec) vec) proxFunc {
	return func(gamma float64, x vec) vec {
		p := x
		for range int(40 * (1 + gamma*l)) {
			p = plus(p, -1/(1+gamma*l), plus(plus(p, -1, x), gamma, gradient(p)))
		}
		return p
	}
}

func softmax(x vec) vec {
	total := floats.LogSumExp(x)
	return mapped(x, func(_ int, t float64) float64 { return math.Exp(t - total) })
}

// byElimination is the prox of ½xᵀPx + qᵀx.
//
//go:noinline
func byElimination(p mat.Matrix, q vec) proxFunc {
	return func(gamma float64, x vec) vec {
		var shifted mat.Dense
		shifted.Scale(gamma, p)
		shifted.Add(&shifted, mat.NewDiagDense(len(x), constant(len(x), 1)))
		var z mat.VecDense
		return must(&z, z.SolveVec(&shifted, mat.NewVecDense(len(x), plus(x, -gamma, q)))).RawVector().Data
	}
}

//go:noinline
func byNormalEquations(a mat.Matrix, b vec) proxFunc {
	return byElimination(gram(a), times(-1, product(a.T(), b)))
}

// onDifferences projects on {Dᵀz : |zᵢ| ≤ weight} by coordinate descent.
//
//go:noinline
func onDifferences(weight float64) proxFunc {
	return func(_ float64, x vec) vec {
		rest, z := slices.Clone(x), make(vec, len(x)-1)
		for range 30 * len(x) * len(x) {
			for i := range z {
				step := clamp(z[i]+(rest[i+1]-rest[i])/2, -weight, weight) - z[i]
				z[i], rest[i], rest[i+1] = z[i]+step, rest[i]+step, rest[i+1]-step
			}
		}
		return plus(x, -1, rest)
	}
}

// onGroups projects on the sum of a cube and a ball for each group.
//
//go:noinline
func onGroups(groups [][]int, radii vec, width float64) proxFunc {
	return func(_ float64, x vec) vec {
		p := onCube(-width, width)(1, x)
		for k, indices := range groups {
			rest := make(vec, len(x))
			for _, i := range indices {
				rest[i] = x[i] - p[i]
			}
			p = plus(p, 1, onBall(radii[k])(1, rest))
		}
		return p
	}
}

// onEigenvalues applies a prox to a symmetric matrix, given by its coordinates.
//
//go:noinline
func onEigenvalues(n int, prox proxFunc) proxFunc {
	visit := func(do func(k, i, j int, weight float64)) {
		k := 0
		for i := range n {
			for j := i; j < n; j++ {
				do(k, i, j, math.Sqrt(float64(1+min(j-i, 1))))
				k++
			}
		}
	}
	return func(gamma float64, x vec) vec {
		a := mat.NewSymDense(n, nil)
		visit(func(k, i, j int, weight float64) { a.SetSym(i, j, x[k]/weight) })
		var eigen mat.EigenSym
		var vectors, result mat.Dense
		eigen.Factorize(a, true)
		eigen.VectorsTo(&vectors)
		result.Product(&vectors, mat.NewDiagDense(n, prox(gamma, eigen.Values(nil))), vectors.T())
		p := make(vec, len(x))
		visit(func(k, i, j int, weight float64) { p[k] = weight * result.At(i, j) })
		return p
	}
}

//go:noinline
func onSingularValues(rows, cols int, prox proxFunc) proxFunc {
	return func(gamma float64, x vec) vec {
		var svd mat.SVD
		var left, right, result mat.Dense
		svd.Factorize(mat.NewDense(rows, cols, x), mat.SVDThin)
		svd.UTo(&left)
		svd.VTo(&right)
		result.Product(&left, mat.NewDiagDense(min(rows, cols), prox(gamma, svd.Values(nil))), right.T())
		return result.RawMatrix().Data
	}
}
