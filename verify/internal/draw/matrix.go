package draw

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// A Corner is a way in which data can be hard.
type Corner int

// The corners.
const (
	// Tame data are of size 1 and well conditioned, and the solution is unique
	// in its primal part.
	Tame Corner = iota
	// Rotation has skew matrices where monotone ones are asked for.
	Rotation
	// Singular has matrices of low rank, and so many solutions.
	Singular
	// Scaled has points, values and slopes of sizes from 2⁻²⁶ to 2²⁶.
	Scaled
	// IllConditioned has rows and columns of sizes down to 2⁻¹⁰.
	IllConditioned
	// Corners counts them.
	Corners
)

func (c Corner) String() string {
	return [...]string{"well conditioned", "rotation", "rank deficient", "badly scaled", "ill conditioned"}[c]
}

// A Drawer draws the data of one corner.
type Drawer struct {
	Source
	Corner Corner

	// Single puts a problem in float32: its vectors hold only such numbers, and its
	// terms round their results.
	Single bool
	// Large suits a problem to many dimensions. Its matrices are banded, so that tame
	// ones stay well conditioned; its blocks are all large; its description is cut short.
	Large bool
	// Centered starts a problem at the origin, or at the center of the simplex, and
	// keeps its solution away from there.
	Centered bool
	// Slow makes an ill-conditioned problem that methods are likely to take thousands
	// of steps on: its weights fall geometrically, and half the time its terms pull weakly.
	Slow bool
	// Watch, if not nil, is called around every operation of a problem's spaces.
	Watch func()
}

const (
	// band is the number of diagonals of a large matrix.
	band = 3
	// weak is the pull of a slow problem's terms: steps of size 1 take 8192 turns to
	// cross a unit distance.
	weak = 0x1p-13
)

func (d Drawer) units() units {
	if d.Slow {
		return units{1, [...]float64{weak, 1}[d.Source(2)]}
	}
	if d.Corner != Scaled {
		return units{1, 1}
	}
	const widest = 1 << 26
	point := d.power(26)
	return units{point, min(max(d.power(26), point/widest), point*widest)}
}

// Scale returns a size for the entries of a matrix.
func (d Drawer) Scale() float64 { return d.units().value }

func (d Drawer) entries(rows, cols int) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	for i := range rows {
		if d.Large {
			for j := i; j < i+band; j++ {
				m.Set(i, j%cols, d.integer(2)/2)
			}
			continue
		}
		for j := range cols {
			m.Set(i, j, d.integer(2)/2)
		}
	}
	return m
}

// weights are the sizes of n rows or columns.
func (d Drawer) weights(n int) []float64 {
	weights := make([]float64, n)
	for i := range weights {
		switch {
		case d.Corner != IllConditioned:
			weights[i] = 1
		case d.Slow:
			weights[i] = math.Ldexp(1, -2*i)
		case d.Single: // a product of two weights must leave float32 some digits
			weights[i] = math.Ldexp(1, -d.Source(5))
		default:
			weights[i] = math.Ldexp(1, -d.Source(11))
		}
	}
	return weights
}

func weigh(m *mat.Dense, scale float64, rows, cols []float64) *mat.Dense {
	m.Apply(func(i, j int, v float64) float64 { return scale*rows[i]*v*cols[j] + 0 }, m)
	return m
}

// rank returns the number of columns for a factor of a matrix of rank n at most.
func (d Drawer) rank(n int) int {
	if d.Corner == Singular && n > 1 {
		return 1 + d.Source(n-1)
	}
	return n
}

// Matrix returns a general matrix with entries of about the given size.
func (d Drawer) Matrix(rows, cols int, scale float64) *mat.Dense {
	m := d.entries(rows, cols)
	if d.Corner == Singular {
		rank := d.rank(min(rows, cols))
		m.Mul(d.entries(rows, rank), d.entries(rank, cols))
	}
	return weigh(m, scale, d.weights(rows), d.weights(cols))
}

// Semidefinite returns a symmetric matrix BBᵀ, plus I if it is to be tame or slow.
func (d Drawer) Semidefinite(n int, scale float64) *mat.Dense { return d.monotone(n, scale, 1, 0) }

// Skew returns a matrix with Mᵀ = −M.
func (d Drawer) Skew(n int, scale float64) *mat.Dense { return d.monotone(n, scale, 0, 1) }

// Monotone returns a matrix whose symmetric part is semidefinite.
func (d Drawer) Monotone(n int, scale float64) *mat.Dense {
	if d.Corner == Rotation {
		return d.Skew(n, scale)
	}
	return d.monotone(n, scale, 1, 1)
}

// monotone returns B(symmetric·I + skew·S)Bᵀ if it is to be singular, so that
// both parts share a null space, and otherwise symmetric·BBᵀ + skew·S.
func (d Drawer) monotone(n int, scale, symmetric, skew float64) *mat.Dense {
	rank := d.rank(n)
	factor, turn := d.entries(n, rank), mat.NewDense(rank, rank, nil)
	for i := 0; i < rank && skew != 0; i++ {
		for j := range i {
			if d.Large && i-j >= band {
				continue
			}
			entry := d.positive() * (1 - 2*float64(d.Source(2)))
			turn.Set(i, j, entry)
			turn.Set(j, i, -entry)
		}
	}
	if rank < n {
		var spread mat.Dense
		spread.Product(factor, turn, factor.T())
		turn = &spread
	}
	m := mat.NewDense(n, n, nil)
	m.Mul(factor, factor.T())
	m.Apply(func(i, j int, v float64) float64 {
		if i == j && (d.Corner == Tame || d.Slow) {
			v++
		}
		return symmetric*v + turn.At(i, j)
	}, m)
	weights := d.weights(n)
	return weigh(m, scale, weights, weights)
}

func times(m mat.Matrix, x []float64) []float64 {
	var product mat.VecDense
	product.MulVec(m, mat.NewVecDense(len(x), x))
	return product.RawVector().Data
}
