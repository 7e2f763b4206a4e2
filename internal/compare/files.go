package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/qp"
)

const (
	fileLimit = 5 * time.Second // also the time charged for a problem not solved
	meanShift = 0.01            // seconds
)

// A tally holds the seconds that a solver took on each file of a folder.
type tally struct {
	seconds []float64
	solved  int
}

func (t *tally) add(seconds float64, solved bool) {
	if t.solved++; !solved {
		t.solved, seconds = t.solved-1, fileLimit.Seconds()
	}
	t.seconds = append(t.seconds, seconds)
}

// mean is the shifted geometric mean.
func (t *tally) mean() float64 {
	shifted := append([]float64(nil), t.seconds...)
	floats.AddConst(meanShift, shifted)
	return stat.GeometricMean(shifted, nil) - meanShift
}

func compareFiles() error {
	if *qpFolder != "" {
		ours, _, err := solveFolder(*qpFolder, false)
		if err != nil {
			return err
		}
		printRow(fmt.Sprintf("%d QPs, mean", len(ours.seconds)), ours.mean(), "", 0, fmt.Sprintf("%d solved", ours.solved))
	}
	if *lpFolder != "" {
		ours, clp, err := solveFolder(*lpFolder, true)
		if err != nil {
			return err
		}
		printRow(fmt.Sprintf("%d LPs, mean", len(ours.seconds)), ours.mean(), "Clp, dual simplex", clp.mean(),
			fmt.Sprintf("%d and %d solved; its time includes starting and reading", ours.solved, clp.solved))
	}
	return nil
}

func solveFolder(folder string, withClp bool) (ours, clp tally, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return ours, clp, err
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		result, seconds, err := solveFile(path)
		if err != nil {
			return ours, clp, fmt.Errorf("%s: %w", path, err)
		}
		isSolved := result.Status == framework.Solved
		if ours.add(seconds, isSolved); withClp {
			objective, seconds, err := runClp(path)
			if err != nil {
				return ours, clp, fmt.Errorf("%s: clp: %w", path, err)
			}
			// Our objective comes with a checked duality gap.
			clp.add(seconds, !math.IsNaN(objective) && (!isSolved || math.Abs(objective-result.Objective) <= 1e-4*(1+math.Abs(objective))))
		}
	}
	return ours, clp, nil
}

func solveFile(path string) (result qp.Result, seconds float64, err error) {
	file, err := os.Open(path)
	if err != nil {
		return result, 0, err
	}
	defer file.Close()
	problem, err := qp.Read(file)
	if err != nil {
		return result, 0, err
	}
	times := make([]float64, *peerRuns)
	for i := range times {
		if result, err = qp.Solve(context.Background(), problem, qp.Settings{Settings: framework.Settings{TimeLimit: fileLimit}}); err != nil {
			return result, 0, err
		}
		times[i] = result.Elapsed.Seconds()
	}
	return result, median(times), nil
}

var clpOptimum = regexp.MustCompile(`Optimal objective (\S+)`)

// runClp returns NaN if Clp finds no optimum.
func runClp(path string) (objective, seconds float64, err error) {
	var output []byte
	times := make([]float64, *peerRuns)
	for i := range times {
		began := time.Now()
		if output, err = exec.Command("clp", "-import", path, "-seconds", fmt.Sprint(fileLimit.Seconds()), "-dualSimplex").Output(); err != nil {
			return 0, 0, err
		}
		times[i] = time.Since(began).Seconds()
	}
	match := clpOptimum.FindSubmatch(output)
	if match == nil {
		return math.NaN(), median(times), nil
	}
	objective, err = strconv.ParseFloat(string(match[1]), 64)
	return objective, median(times), err
}
