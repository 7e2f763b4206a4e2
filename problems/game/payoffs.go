package game

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/memory"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/game/internal/simplex"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/space/linear"
)

const roundoff = 0x1p-53

type (
	vector    = job.Vector
	linearMap = job.Map
	// A pair is the column player's x and the row player's y.
	pair = job.Pair
)

// payoffs is a game in units of its range: the user's A is middle + spread·scaled.
// The two have the same equilibria, and the same gaps relative to their ranges.
type payoffs struct {
	scaled     linearMap
	given      *simplex.Game // has the digits that scaling loses beside a huge payoff
	rows, cols int
	middle     float64
	halfSpread float64 // the spread itself may overflow
}

func newPayoffs(m mat.Matrix) (*payoffs, error) {
	a := &payoffs{}
	if a.rows, a.cols = job.Dims(m); a.rows <= 0 || a.cols <= 0 {
		return nil, errors.New("there are no payoffs")
	}
	if job.IsSparse(m) {
		return a, a.fromSparse(m)
	}
	if err := memory.Check(8 * float64(a.rows) * float64(a.cols)); err != nil {
		return nil, err
	}
	return a, a.fromDense(m)
}

func (a *payoffs) fromDense(payoffs mat.Matrix) (err error) {
	given, ok := payoffs.(*mat.Dense)
	if !ok {
		given = mat.DenseCopyOf(payoffs)
	}
	m := mat.DenseCopyOf(given)
	values := m.RawMatrix().Data
	if !numeric.Finite(kernel.MaxAbs(values)) {
		at := numeric.FirstNotFinite(values)
		return fmt.Errorf("payoff (%d, %d) is %v", at/a.cols, at%a.cols, values[at])
	}
	least, most := kernel.Min(values), kernel.Max(values)
	a.given = simplex.NewGame(given, least, most)
	a.middle, a.halfSpread = least+(most/2-least/2), most/2-least/2
	a.rescale(values)
	a.scaled, err = linear.Dense[float64](m)
	return err
}

func (a *payoffs) fromSparse(m mat.Matrix) error {
	entries, err := sparse.FromMatrix(m)
	if err != nil {
		return err
	}
	if err := entries.CheckFinite(); err != nil {
		return fmt.Errorf("the payoffs: %w", err)
	}
	if len(entries.Value)/a.cols == a.rows { // no payoff is 0, so shifting them fills nothing in
		return a.fromDense(entries)
	}
	least, most := min(kernel.Min(entries.Value), 0), max(kernel.Max(entries.Value), 0)
	a.given, a.halfSpread = simplex.NewGame(entries.Clone(), least, most), most/2-least/2
	a.rescale(entries.Value)
	a.scaled, err = linear.Sparse[float64](entries)
	return err
}

func (a *payoffs) rescale(values []float64) {
	if a.halfSpread == 0 {
		clear(values)
		return
	}
	for i, v := range values {
		values[i] = (v - a.middle) / a.halfSpread / 2
	}
}

// both sets image = (Aᵀy, Ax) for z = (x, y).
func (a *payoffs) both(image, z pair) {
	if a.scaled.Both != nil {
		a.scaled.Both(image.Second, z.First, image.First, z.Second)
		return
	}
	a.scaled.Apply(image.Second, z.First)
	a.scaled.Adjoint(image.First, z.Second)
}

func (a *payoffs) newPair() pair {
	return pair{First: make(vector, a.cols), Second: make(vector, a.rows)}
}

func (a *payoffs) uniform() pair {
	z := a.newPair()
	floats.AddConst(1/float64(a.cols), z.First)
	floats.AddConst(1/float64(a.rows), z.Second)
	return z
}

// centred returns K, which is A less the means of its rows and columns, and
// those means. On the simplices, up to a constant,
//
//	yᵀAx = yᵀKx + ⟨means.First, x⟩ + ⟨means.Second, y⟩,
//
// and ‖K‖, which limits a Euclidean step, may be far below ‖A‖.
func (a *payoffs) centred() (k linearMap, means pair) {
	means, z := a.newPair(), a.newPair()
	a.both(means, a.uniform())
	centre(means.First, means.First)
	centre(means.Second, means.Second)
	around := func(multiply func(dst, v vector), scratch vector) func(dst, v vector) {
		return func(dst, v vector) {
			centre(scratch, v)
			multiply(dst, scratch)
			centre(dst, dst)
		}
	}
	return linearMap{
		Domain: a.scaled.Domain, Range: a.scaled.Range,
		Apply: around(a.scaled.Apply, z.First), Adjoint: around(a.scaled.Adjoint, z.Second),
		Both: func(kx, x, ky, y vector) {
			centre(z.First, x)
			centre(z.Second, y)
			a.both(pair{First: ky, Second: kx}, z)
			centre(kx, kx)
			centre(ky, ky)
		},
	}, means
}

func centre(dst, v vector) {
	mean := kernel.Sum(v) / float64(len(v))
	for i, vi := range v {
		dst[i] = vi - mean
	}
}
