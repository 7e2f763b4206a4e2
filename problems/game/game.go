// Package game solves two-player constant-sum games in strategic form.
//
// The row player gets yᵀAx and maximizes it; the column player minimizes it. A
// pair of mixed strategies has the duality gap max(Ax) − min(Aᵀy), which bounds
// what either player could gain by deviating. A game is solved when
//
//	gap ≤ Tolerance·(largest payoff − smallest payoff).
//
// By default the simplex method makes the strategies exact up to rounding: always in a
// small game, and in a large one if that is cheap, or if the range is far wider than
// that of the payoffs that are played. The engine certifies them.
package game

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/problems/internal/job"
)

// A Game is a two-player constant-sum game. [Solve] does not change it, so
// goroutines may share it.
type Game struct {
	// Payoffs is A, what the row player gets. A matrix with a DoNonZero method is
	// kept sparse.
	Payoffs mat.Matrix

	// The rest is optional, and is filled in by [Read].
	Title                 string
	RowNames, ColumnNames []string
	Warnings              []string
}

// Settings control a solve. The zero value asks for the defaults.
//
// Tolerance is that of the package comment, by default 1e-6. TimeLimit covers
// the set-up too. The default Schedule is the fastest for the instance.
type Settings struct {
	framework.Settings
	// Instance is one of [Instances]. The default for a small game is the inexact
	// proximal point method, with the simplex method inside. Otherwise it is
	// Chambolle–Pock, or Douglas–Rachford where the spectrum of the payoffs favours
	// it; under a schedule that regularizes it is mirror-prox. With an Instance, a
	// Schedule or Ergodic, the method runs alone and nothing finishes its answer;
	// the inexact proximal point method still has the simplex method inside.
	Instance string
}

// A Result is the outcome of a solve. Its slices belong to the caller.
type Result struct {
	// Summary has the Certificate of the step that gave the strategies, for the
	// game with its payoffs scaled to a range of 1.
	framework.Summary
	Instance string
	// Row and Column are the players' mixed strategies: after a limit, the pair
	// with the least gap that was seen.
	Row, Column []float64
	// Value is the row player's expected payoff under them. It is within Gap of
	// the value of the game.
	Value, Gap float64
	// Warnings include those of the Game.
	Warnings []string
}

// Solve finds an equilibrium.
//
// A limit and a done context are not errors: the Status tells. The error
// reports bad input, with the zero Status, or is that of [framework.Solve].
func Solve(ctx context.Context, game Game, settings Settings) (Result, error) {
	result, err := solve(ctx, game, settings)
	if err != nil {
		err = fmt.Errorf("game: %w", err)
	}
	return result, err
}

func solve(ctx context.Context, game Game, settings Settings) (Result, error) {
	name := job.ChambollePock
	if regularizes(settings.Schedule) {
		name = job.MirrorProx
	}
	j, err := job.Begin(ctx, settings.Settings, cmp.Or(settings.Instance, name), time.Now())
	if err != nil {
		return Result{}, err
	}
	defer j.Close()
	a, err := newPayoffs(game.Payoffs)
	if err != nil {
		return Result{}, err
	}
	t := newTask(j, a)
	summary, err := j.End(t.solve(settings.Instance))
	if summary.Status == "" {
		return Result{}, err
	}
	result := Result{Summary: summary, Instance: j.Method.Name, Row: t.outcome.Y, Column: t.outcome.X, Warnings: slices.Clone(game.Warnings)}
	result.Value, result.Gap = a.given.Restore(t.outcome)
	if summary.Status == framework.Solved && t.isLoose(t.outcome) {
		result.Warnings = append(result.Warnings, fmt.Sprintf(
			"the tolerance follows payoffs far larger than those that are played, so the value is only known to within %.2g", result.Gap))
	}
	return result, err
}

// Instances returns the names of the registered instances that can solve a
// game, sorted.
func Instances() []string {
	probe := Game{Payoffs: mat.NewDense(2, 3, []float64{2, -1, 0, -1, 1, 3})}
	return job.Applicable(func(method string, settings framework.Settings) framework.Status {
		result, _ := Solve(context.Background(), probe, Settings{Settings: settings, Instance: method})
		return result.Status
	})
}
