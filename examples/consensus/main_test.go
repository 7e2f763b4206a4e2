package main

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/examples/internal/printed"
	"github.com/nehpe/nehpe/internal/numeric/maxnorm"
)

// fit returns the least-squares model of the pooled data, by QR.
func fit(t *testing.T, stations []station) []float64 {
	t.Helper()
	var rows, temperatures []float64
	for _, s := range stations {
		for _, day := range s.days {
			f := features(day)
			rows = append(rows, f.Mean, f.Cos, f.Sin)
		}
		temperatures = append(temperatures, s.temperatures...)
	}
	var model mat.VecDense
	n := len(temperatures)
	if err := model.SolveVec(mat.NewDense(n, 3, rows), mat.NewVecDense(n, temperatures)); err != nil {
		t.Fatal(err)
	}
	return model.RawVector().Data
}

func TestTheConsensusIsTheFitToThePooledData(t *testing.T) {
	stations := observe()
	got, _, err := agree(stations)
	if err != nil {
		t.Fatal(err)
	}
	if want := fit(t, stations); !floats.EqualApprox([]float64{got.Mean, got.Cos, got.Sin}, want, 1e-6) {
		t.Errorf("the consensus is %v, and QR gives %v", *got, want)
	}
}

func TestItPrintsEachStationsFitAndTheConsensus(t *testing.T) {
	out := printed.By(t, main)
	model := func(label string, want []float64) {
		t.Helper()
		got := make([]float64, 3)
		out.Scan(label+": {%f %f %f}", &got[0], &got[1], &got[2])
		if !(maxnorm.Distance(got, want) <= 0.0051) { // two decimals are printed
			t.Errorf("%s: got %v, want %v", label, got, want)
		}
	}
	model("truth", []float64{11, -8, -3})
	stations := observe()
	for i := range stations {
		model(fmt.Sprint("station ", i+1), fit(t, stations[i:i+1]))
	}
	model("consensus", fit(t, stations))

	var steps int
	var residual float64
	if out.Scan("solved in %d steps, residual %g", &steps, &residual); steps < 1 || !(residual <= 1e-6) {
		t.Errorf("%d steps and the residual %g", steps, residual)
	}
}
