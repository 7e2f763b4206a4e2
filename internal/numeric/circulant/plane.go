package circulant

import "github.com/nehpe/nehpe/internal/numeric/kernel"

// A plane is the Fourier transform of a real image. It keeps the first cols/2 + 1
// columns of coefficients, of which the others are conjugates.
type plane struct {
	rows, cols, kept int
	across           realTransform
	down             complexTransform
	coefficients     []complex128 // column by column
	row              []complex128
}

func newPlane(rows, cols int) *plane {
	kept := cols/2 + 1
	return &plane{
		rows: rows, cols: cols, kept: kept, across: newRealTransform(cols), down: newComplexTransform(rows),
		coefficients: make([]complex128, rows*kept), row: make([]complex128, kept),
	}
}

// forward returns the coefficients of x, in storage that backward reads.
func (p *plane) forward(x []float64) []complex128 {
	for i := range p.rows {
		for j, c := range p.across.Coefficients(p.row, x[i*p.cols:][:p.cols]) {
			p.coefficients[j*p.rows+i] = c
		}
	}
	p.eachColumn(p.down.Coefficients)
	return p.coefficients
}

// backward sets dst to the image with the stored coefficients, which it spoils.
func (p *plane) backward(dst []float64) {
	p.eachColumn(p.down.Sequence)
	for i := range p.rows {
		for j := range p.row {
			p.row[j] = p.coefficients[j*p.rows+i]
		}
		p.across.Sequence(dst[i*p.cols:][:p.cols], p.row)
	}
	kernel.Combine(dst, 1/float64(len(dst)), dst, 0, dst)
}

func (p *plane) eachColumn(transform func(dst, x []complex128) []complex128) {
	if p.rows == 1 {
		return
	}
	for j := range p.kept {
		column := p.coefficients[j*p.rows:][:p.rows]
		transform(column, column)
	}
}
