// Consensus fits one model to data that is split between stations, by ADMM on a
// vector type of its own.
//
// Each station has a month of temperatures, too little to fit a year. It keeps a
// copy sᵢ of the model and its own loss gᵢ, and the copies must agree:
//
//	minimize Σ gᵢ(sᵢ)   subject to   sᵢ − y = 0 for every i.
package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

var (
	models space.Space[*season] = seasons{}
	truth                       = season{Mean: 11, Cos: -8, Sin: -3}
)

// A station holds a temperature for each of its days.
type station struct{ days, temperatures []float64 }

func main() {
	stations := observe()
	fmt.Printf("truth:      %+.2f\n", truth)
	for i := range stations {
		alone, _, err := agree(stations[i : i+1])
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("station %d:  %+.2f\n", i+1, *alone)
	}
	together, run, err := agree(stations)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("consensus:  %+.2f\n", *together)
	fmt.Printf("%s in %d steps, residual %.0e\n", run.Status, run.Steps, run.Certificate.Residual)
}

// agree returns the model with the least total loss.
func agree(stations []station) (*season, framework.Summary, error) {
	losses := make([]convex.Function[*season], len(stations))
	for i, s := range stations {
		var err error
		if losses[i], err = s.loss(); err != nil {
			return nil, framework.Summary{}, err
		}
	}
	copies := space.Power(models, len(stations))
	total, err1 := convex.BlockSum(losses...)
	minusY, err2 := linear.Scale(-1, broadcast(len(stations)))
	method, err3 := instances.DRADMM(operator.Constrained[[]*season, *season, []*season]{
		First: total, FirstMap: linear.Identity(copies),
		Second: convex.Zero(models), SecondMap: minusY,
		Target: copies.New(),
	}, instances.ADMMSettings[[]*season, *season, []*season]{Adaptive: true})
	if err := cmp.Or(err1, err2, err3); err != nil {
		return nil, framework.Summary{}, err
	}

	start := method.Setting().Operator.Space.New()
	result, err := framework.Solve(context.Background(), method, start, framework.Settings{})
	return result.Point.Second, result.Summary, cmp.Or(err, result.Err())
}

// broadcast returns the map y ↦ (y, …, y).
func broadcast(n int) linear.Map[*season, []*season] {
	return linear.Map[*season, []*season]{
		Domain: models, Range: space.Power(models, n),
		Apply: func(copies []*season, y *season) {
			for _, s := range copies {
				*s = *y
			}
		},
		Adjoint: func(sum *season, copies []*season) {
			*sum = season{}
			for _, s := range copies {
				models.Combine(sum, 1, sum, 1, s)
			}
		},
		Gram: float64(n), // K*K = nI, so the subproblem in y is an average
	}
}

// loss returns half the sum of a model's squared errors at the station.
func (s station) loss() (convex.Function[*season], error) {
	predict, err := linear.FromFunctions(models, space.Real[float64](len(s.days)),
		func(dst []float64, model *season) {
			for i, day := range s.days {
				dst[i] = models.Dot(features(day), model)
			}
		},
		func(dst *season, weights []float64) {
			*dst = season{}
			for i, day := range s.days {
				models.Combine(dst, 1, dst, weights[i], features(day))
			}
		})
	if err != nil {
		return convex.Function[*season]{}, err
	}
	return convex.LeastSquares(predict, s.temperatures)
}

// observe invents four stations, each of which sees 30 days of its own quarter.
func observe() []station {
	random := rand.New(rand.NewPCG(1, 2))
	stations := make([]station, 4)
	for i := range stations {
		s := &stations[i]
		for d := range 30 {
			day := float64(91*i + d)
			s.days = append(s.days, day)
			s.temperatures = append(s.temperatures, models.Dot(features(day), &truth)+random.NormFloat64())
		}
	}
	return stations
}
