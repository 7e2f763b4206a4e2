package game_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/problems/game"
)

func ExampleSolve() {
	g := game.Game{Payoffs: mat.NewDense(2, 2, []float64{3, -1, -2, 1})}
	result, err := game.Solve(context.Background(), g, game.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: value %.4f, rows %.3f, columns %.3f\n", result.Status, result.Value, result.Row, result.Column)
	// Output: solved: value 0.1429, rows [0.429 0.571], columns [0.286 0.714]
}
