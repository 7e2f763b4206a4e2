package circulant

import "github.com/nehpe/nehpe/internal/numeric/kernel"

// A stencil convolves directly. In a copy of the image with periodic margins, a tap is
// one long vector operation, which runs through the ends of the rows.
type stencil struct {
	rows, cols   int
	above, aside int // the margins
	taps         []tap
	padded, sums []float64 // both with rows of cols + 2·aside
}

func newStencil(rows, cols int, taps []tap) *stencil {
	s := &stencil{rows: rows, cols: cols, taps: taps}
	for _, t := range taps {
		s.above, s.aside = max(s.above, t.down, -t.down), max(s.aside, t.right, -t.right)
	}
	stride := cols + 2*s.aside
	s.padded, s.sums = make([]float64, (rows+2*s.above)*stride), make([]float64, (rows-1)*stride+cols)
	return s
}

// apply convolves if the direction is 1, and correlates if it is −1.
func (s *stencil) apply(dst, x []float64, direction int) {
	const chunk = 1024 // it stays in the first cache while every tap is added
	stride := s.cols + 2*s.aside
	for i := range s.rows + 2*s.above {
		from, to := x[(i-s.above+s.rows)%s.rows*s.cols:][:s.cols], s.padded[i*stride:]
		copy(to, from[s.cols-s.aside:])
		copy(to[s.aside:], from)
		copy(to[s.aside+s.cols:], from[:s.aside])
	}
	for start := 0; start < len(s.sums); start += chunk {
		sums := s.sums[start:min(start+chunk, len(s.sums))]
		clear(sums)
		for _, t := range s.taps {
			from := start + (s.above-direction*t.down)*stride + s.aside - direction*t.right
			kernel.Combine(sums, 1, sums, t.weight, s.padded[from:][:len(sums)])
		}
	}
	for i := range s.rows {
		copy(dst[i*s.cols:][:s.cols], s.sums[i*stride:])
	}
}
