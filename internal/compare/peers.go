package main

import (
	"bytes"
	_ "embed"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// A script times the peers of one language. Its arguments are a task, the size of a matrix,
// the number of runs, that number for a peer that takes over a second, and the task's
// parameters. It reads the matrix, by rows, and prints a peerResult as JSON.
type script struct {
	interpreter *string
	source      string
}

var (
	//go:embed peers.py
	pythonSource string
	//go:embed peers.R
	rSource string

	python, rscript = script{pythonPath, pythonSource}, script{rscriptPath, rSource}
)

type peerResult struct {
	Name    string
	Seconds float64
	Answer  []float64
	// Capped says that the peer stopped at its limit on iterations.
	Capped bool
}

// run gives data, which must be contiguous, to a task of the script.
func (s script) run(task string, data *mat.Dense, repeats int, parameters ...float64) (peerResult, error) {
	folder, err := os.MkdirTemp("", "compare")
	if err != nil {
		return peerResult{}, err
	}
	defer os.RemoveAll(folder)
	file := filepath.Join(folder, "peers")
	if err := os.WriteFile(file, []byte(s.source), 0o600); err != nil {
		return peerResult{}, err
	}
	rows, cols := data.Dims()
	arguments := []string{file, task, fmt.Sprint(rows), fmt.Sprint(cols), fmt.Sprint(repeats), fmt.Sprint(*peerRuns)}
	for _, parameter := range parameters {
		arguments = append(arguments, fmt.Sprint(parameter))
	}
	raw, err := binary.Append(nil, binary.NativeEndian, data.RawMatrix().Data)
	if err != nil {
		return peerResult{}, err
	}
	var complaint strings.Builder
	command := exec.Command(*s.interpreter, arguments...)
	command.Stdin, command.Stderr = bytes.NewReader(raw), &complaint
	// Settings such as OPENBLAS_CORETYPE could hold the peer back.
	command.Env = slices.DeleteFunc(os.Environ(), func(entry string) bool { return strings.HasPrefix(entry, "OPENBLAS_") })
	output, err := command.Output()
	if err != nil {
		text := strings.TrimSpace(strings.TrimSuffix(complaint.String(), "Execution halted\n")) // R's last words
		return peerResult{}, fmt.Errorf("the peer did not run: %w: %s", err, text[strings.LastIndex(text, "\n")+1:])
	}
	var result peerResult
	err = json.Unmarshal(output, &result)
	return result, err
}
