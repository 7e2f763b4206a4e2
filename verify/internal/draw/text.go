package draw

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// show writes a vector: whole, unless the problem is large.
func (d Drawer) show(x vector) string {
	const most = 8 // a problem has up to a dozen vectors
	if d.Large && len(x) > most {
		return fmt.Sprintf("%v and %d more", x[:most], len(x)-most)
	}
	return fmt.Sprint(x)
}

func (d Drawer) showMatrix(m *mat.Dense) string {
	height, width := m.Dims()
	if d.Large {
		return fmt.Sprintf("(a %d × %d matrix)", height, width)
	}
	rows := make([][]float64, height)
	for i := range rows {
		rows[i] = m.RawRowView(i)
	}
	return fmt.Sprint(rows)
}

// showPoint writes a vector, a pair or a triple.
func (d Drawer) showPoint(z any) string {
	switch z := z.(type) {
	case Pair:
		return fmt.Sprintf("{%s %s}", d.show(z.First), d.show(z.Second))
	case Triple:
		return fmt.Sprintf("{%s %s %s}", d.show(z.First), d.show(z.Second), d.show(z.Third))
	default:
		return d.show(z.(vector))
	}
}
