package dense

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

const (
	// side is the edge of the square of a result that one chunk computes. It is a
	// multiple of every panel's width, and two such blocks of panels fit in L2.
	side = 96
	// maxTile is the number of elements in the largest tile.
	maxTile = 3 * kernel.AVX512 * kernel.AVX512
)

// panels hold a few rows of a matrix P, cut into narrow panels that are each
// contiguous, so that the tiles of PᵀP read memory in order. The last panel is
// padded with zeros.
type panels struct {
	data          []float64
	depth, cols   int // the shape of P
	height, width int // of a tile; a panel is as wide
}

func (p *panels) resize(depth, cols int) {
	p.depth, p.cols = depth, cols
	p.height = max(lanes, kernel.AVX2)
	p.width = 3 * p.height
	p.data = aligned(p.data, ceilDiv(cols, p.width)*p.width*depth)
}

// from returns the data from the top of column j on.
func (p *panels) from(j int) []float64 {
	within := j % p.width
	return p.data[(j-within)*p.depth+within:]
}

// pack copies a into P, with its corner at row top and column left, which is
// the start of a panel.
func (p *panels) pack(a blas64.General, top, left int) {
	data, step := p.from(left), p.width*p.depth
	for k := range a.Rows {
		source := row(a, k)
		for at := (top + k) * p.width; len(source) > 0; at += step {
			to := data[at : at+p.width]
			n := copy(to, source)
			if source = source[n:]; n < len(to) {
				clear(to[n:])
			}
		}
	}
}

// packTransposed copies aᵀ into P from column left on.
func (p *panels) packTransposed(a blas64.General, left int) {
	for j := 0; j < a.Rows; j += p.width {
		panel := p.from(left + j)[:p.width*p.depth]
		count := min(p.width, a.Rows-j)
		if count < p.width {
			clear(panel)
		}
		i := 0
		for ; i+4 <= count; i += 4 {
			r0, r1, r2, r3 := row(a, j+i), row(a, j+i+1), row(a, j+i+2), row(a, j+i+3)
			for k := range r0 {
				*(*[4]float64)(panel[k*p.width+i:]) = [4]float64{r0[k], r1[k], r2[k], r3[k]}
			}
		}
		for ; i < count; i++ {
			for k, value := range row(a, j+i) {
				panel[k*p.width+i] = value
			}
		}
	}
}

// update adds sign·PᵀP, from the first depth rows of P, to the rows
// [top, bottom) and columns [left, right) of c. It skips the tiles that lie
// wholly below the diagonal.
func (p *panels) update(c blas64.General, sign float64, depth, top, bottom, left, right int) {
	for i := top; i < bottom; i += p.height {
		a := p.from(i)
		for j := max(left, i-i%p.width); j < right; j += p.width {
			rows, cols := min(p.height, bottom-i), min(p.width, right-j)
			if rows == p.height && cols == p.width {
				tile(c.Data[i*c.Stride+j:], c.Stride, a, p.from(j), depth, sign)
				continue
			}
			var edge [maxTile]float64
			tile(edge[:], p.width, a, p.from(j), depth, sign)
			for k := range rows {
				to := row(c, i+k)[j : j+cols]
				kernel.Combine(to, 1, to, 1, edge[k*p.width:][:cols])
			}
		}
	}
}

// updateSquare is update for one of the squares that cover the upper triangle,
// which are numbered column by column from the square at (skip, skip).
func (p *panels) updateSquare(c blas64.General, sign float64, skip, square int) {
	column := 0
	for square > column {
		column++
		square -= column
	}
	top, left := (skip+square)*side, (skip+column)*side
	p.update(c, sign, p.depth, top, min(top+side, p.cols), left, min(left+side, p.cols))
}

// squares returns how many squares cover a triangle with this many along its top.
func squares(across int) int { return across * (across + 1) / 2 }

// tile adds sign·AᵀB to a tile of c, for depth > 0 rows of two panels.
func tile(c []float64, stride int, a, b []float64, depth int, sign float64) {
	switch lanes {
	case kernel.AVX512:
		tileAVX512(&c[0], stride, &a[0], &b[0], depth, sign)
	case kernel.AVX2:
		tileAVX2(&c[0], stride, &a[0], &b[0], depth, sign)
	default:
		portableTile(c, stride, a, b, depth, sign)
	}
}

func portableTile(c []float64, stride int, a, b []float64, depth int, sign float64) {
	const width = 3 * kernel.AVX2
	for j := 0; j < width; j += 2 {
		for i, sums := range fourByTwo(a, b[j:], width, width, depth) {
			c[i*stride+j] += sign * sums[0]
			c[i*stride+j+1] += sign * sums[1]
		}
	}
}

// fourByTwo returns a corner of AᵀB small enough to be summed in registers.
func fourByTwo(a, b []float64, aStride, bStride, depth int) [4][2]float64 {
	var s0, s1, s2, s3, t0, t1, t2, t3 float64
	for i, j := 0, 0; depth > 0; i, j, depth = i+aStride, j+bStride, depth-1 {
		x, y := a[i:i+4:i+4], b[j:j+2:j+2]
		s0, t0 = s0+x[0]*y[0], t0+x[0]*y[1]
		s1, t1 = s1+x[1]*y[0], t1+x[1]*y[1]
		s2, t2 = s2+x[2]*y[0], t2+x[2]*y[1]
		s3, t3 = s3+x[3]*y[0], t3+x[3]*y[1]
	}
	return [4][2]float64{{s0, t0}, {s1, t1}, {s2, t2}, {s3, t3}}
}
