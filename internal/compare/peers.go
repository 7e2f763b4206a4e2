package main

import (
	"bytes"
	_ "embed"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
)

//go:embed peers.py
var peerScript string

type peerResult struct {
	Name    string
	Seconds float64
	Answer  []float64
}

// runPeer gives data, which must be contiguous, to a task of peers.py.
func runPeer(task string, data *mat.Dense, repeats int, parameters ...float64) (peerResult, error) {
	rows, cols := data.Dims()
	arguments := []string{"-c", peerScript, task, fmt.Sprint(rows), fmt.Sprint(cols), fmt.Sprint(repeats), fmt.Sprint(*peerRuns)}
	for _, parameter := range parameters {
		arguments = append(arguments, fmt.Sprint(parameter))
	}
	raw, err := binary.Append(nil, binary.NativeEndian, data.RawMatrix().Data)
	if err != nil {
		return peerResult{}, err
	}
	var complaint strings.Builder
	command := exec.Command(*python, arguments...)
	command.Stdin, command.Stderr = bytes.NewReader(raw), &complaint
	// Settings such as OPENBLAS_CORETYPE could hold the peer back.
	command.Env = slices.DeleteFunc(os.Environ(), func(entry string) bool { return strings.HasPrefix(entry, "OPENBLAS_") })
	output, err := command.Output()
	if err != nil {
		text := strings.TrimSpace(complaint.String())
		return peerResult{}, fmt.Errorf("the peer did not run: %w: %s", err, text[strings.LastIndex(text, "\n")+1:])
	}
	var result peerResult
	return result, json.Unmarshal(output, &result)
}
