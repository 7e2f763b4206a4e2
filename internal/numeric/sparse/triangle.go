package sparse

import "slices"

// Zero returns the matrix with no entries.
func Zero(rows, cols int) *Matrix { return &Matrix{Rows: rows, Cols: cols, Start: make([]int, rows+1)} }

// UpperTriangle returns the upper triangle of [P B; Bᵀ 0], or of P if b is nil. Every
// diagonal entry is stored, so that of row i is Value[Start[i]].
func UpperTriangle(p, b *Matrix) *Matrix {
	upper := new(Matrix)
	upper.SetUpperTriangle(p, b)
	return upper
}

// SetUpperTriangle is [UpperTriangle] in the storage of m.
func (m *Matrix) SetUpperTriangle(p, b *Matrix) {
	order, room := p.Rows, len(p.Index)/2
	if b != nil {
		order, room = order+b.Cols, room+len(b.Index)
	}
	upper := Matrix{
		Rows: order, Cols: order, Start: slices.Grow(m.Start[:0], order+1)[:order+1],
		Index: slices.Grow(m.Index[:0], order+room), Value: slices.Grow(m.Value[:0], order+room),
	}
	for i := range order {
		upper.Index, upper.Value = append(upper.Index, int32(i)), append(upper.Value, 0)
		if i < p.Rows {
			index, value := p.Row(i)
			from, found := slices.BinarySearch(index, int32(i))
			if found {
				upper.Value[upper.Start[i]] = value[from]
				from++
			}
			upper.Index, upper.Value = append(upper.Index, index[from:]...), append(upper.Value, value[from:]...)
		}
		if i < p.Rows && b != nil {
			index, value := b.Row(i)
			for _, j := range index {
				upper.Index = append(upper.Index, int32(p.Rows)+j)
			}
			upper.Value = append(upper.Value, value...)
		}
		upper.Start[i+1] = len(upper.Index)
	}
	*m = upper
}
