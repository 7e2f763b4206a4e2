package convex

import (
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/space/linear"
)

// materialize returns k with its entries.
func materialize[V, W any](k linear.Map[V, W]) (matrix.Map, error) {
	entries, err := linear.Materialize(k)
	if err != nil {
		return matrix.Map{}, err
	}
	return matrix.From(entries)
}

// matrixOf returns k with its entries, unless solving with K*K needs none, or
// they are unknown and too many to find.
func matrixOf[V, W any](k linear.Map[V, W]) (matrix.Map, error) {
	const mostEntries = 1 << 24
	if k.Gram > 0 || k.Matrix == nil && float64(k.Domain.Dim())*float64(k.Range.Dim()) > mostEntries {
		products := coordinates.Map(k.Domain, k.Range, k.Apply, k.Adjoint)
		products.Isometry = k.Gram
		return products, nil
	}
	return materialize(k)
}
