package main

import (
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestTheConsensusIsTheFitToThePooledData(t *testing.T) {
	stations := observe()
	var rows, temperatures []float64
	for _, s := range stations {
		for _, day := range s.days {
			f := features(day)
			rows = append(rows, f.Mean, f.Cos, f.Sin)
		}
		temperatures = append(temperatures, s.temperatures...)
	}
	var want mat.VecDense
	n := len(temperatures)
	if err := want.SolveVec(mat.NewDense(n, 3, rows), mat.NewVecDense(n, temperatures)); err != nil {
		t.Fatal(err)
	}

	got, _, err := agree(stations)
	if err != nil {
		t.Fatal(err)
	}
	if !mat.EqualApprox(mat.NewVecDense(3, []float64{got.Mean, got.Cos, got.Sin}), &want, 1e-6) {
		t.Errorf("the consensus is %v, and QR gives %v", *got, want.RawVector().Data)
	}
}

func TestTheProgramRuns(*testing.T) { main() }
