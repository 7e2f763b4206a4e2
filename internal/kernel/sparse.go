package kernel

import "golang.org/x/exp/constraints"

// SparseMulVec sets dst = Ax for A in compressed sparse row form.
func SparseMulVec[F constraints.Float](dst []F, start []int, index []int32, value []float64, x []F) {
	for i := range dst {
		var sum float64
		for k := start[i]; k < start[i+1]; k++ {
			sum += value[k] * float64(x[index[k]])
		}
		dst[i] = F(sum)
	}
}

// SparseMulVecTrans sets dst = Aᵀx for A in compressed sparse row form.
func SparseMulVecTrans[F constraints.Float](dst []F, start []int, index []int32, value []float64, x []F) {
	clear(dst)
	for i, xi := range x {
		for k := start[i]; k < start[i+1]; k++ {
			dst[index[k]] += F(value[k] * float64(xi))
		}
	}
}
