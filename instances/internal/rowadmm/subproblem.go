package rowadmm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
)

// A subproblem solves (42) in the form, and with the methods, of a [shifted.Rows].
type subproblem interface {
	forget()
	factor(h, penalties []float64) error
	solve(s, nu, c, b []float64) (miss float64, err error)
	// lengths writes the squared lengths of the rows of D.
	lengths(dst []float64)
	// curvature writes the diagonal of Q, and addSquares adds that of D*BD. Bounds serve too.
	curvature(dst []float64)
	addSquares(dst, penalties []float64)
	// factorCost is the time of a factorization, in solves.
	factorCost() float64
}

func newSubproblem(p *Problem, solve func(r []float64, shift float64, penalties []float64) error) (subproblem, error) {
	if solve != nil {
		return &delegated{Problem: p, normal: solve}, nil
	}
	var err error
	if p.System == nil {
		p.System, err = shifted.NewRows(p.Hessian, p.D, shifted.Analysis{})
	}
	return factored{p}, err
}

type factored struct{ *Problem }

func (f factored) forget()                             { f.System.Forget() }
func (f factored) factor(h, penalties []float64) error { return f.System.Factor(h, penalties) }
func (f factored) curvature(dst []float64)             { copy(dst, f.System.Curvature) }
func (f factored) addSquares(dst, penalties []float64) { f.System.AddSquares(dst, penalties) }

func (f factored) solve(s, nu, c, b []float64) (float64, error) {
	return f.System.Solve(s, nu, c, b), nil
}

func (f factored) lengths(dst []float64) {
	for i := range dst {
		row := f.D.RowValues(i)
		dst[i] = kernel.Dot(row, row)
	}
}

func (f factored) factorCost() float64 {
	// The rest of a step, in the units of Work, for each coordinate.
	const passes = 6
	factor, solve := f.System.Work()
	return factor / (solve + passes*float64(f.D.Cols+2*f.D.Rows) + 1)
}

// delegated has the caller solve the normal equations, in which H is a multiple of I.
type delegated struct {
	*Problem
	normal    func(r []float64, shift float64, penalties []float64) error
	shift     float64
	penalties []float64
}

func (d *delegated) forget()             {}
func (d *delegated) factorCost() float64 { return 0 }

func (d *delegated) factor(h, penalties []float64) error {
	d.shift, d.penalties = kernel.Max(h), penalties
	return nil
}

func (d *delegated) solve(s, nu, c, b []float64) (float64, error) {
	kernel.Multiply(nu, d.penalties, b)
	d.D.MulTrans(s, nu)
	kernel.Combine(s, 1, s, 1, c)
	if err := d.normal(s, d.shift, d.penalties); err != nil {
		return 0, err
	}
	d.D.Mul(nu, s)
	kernel.Combine(nu, 1, b, -1, nu)
	kernel.Multiply(nu, nu, d.penalties)
	return 0, nil
}

func (d *delegated) lengths(dst []float64) {
	clear(dst)
	floats.AddConst(d.Norm*d.Norm, dst)
}

func (d *delegated) curvature(dst []float64) {
	_, bound := d.Hessian.Gershgorin()
	clear(dst)
	floats.AddConst(bound, dst)
}

func (d *delegated) addSquares(dst, penalties []float64) {
	floats.AddConst(max(kernel.Max(penalties), 0)*d.Norm*d.Norm, dst)
}
