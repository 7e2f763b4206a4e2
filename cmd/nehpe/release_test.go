package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nehpe/nehpe/verify"
)

var record = flag.String("record", "", "a release's binary, named for its commit, to record in testdata/releases; use it in a checkout of that commit")

// recordedLines are run when a release is recorded. Each has aGame on standard input.
var recordedLines = []string{
	"--help", "demo --help", "lasso --help", "logistic --help", "game --help", "qp --help", "lp --help",
	"list --help", "verify --help", "version --help", "completion --help", "completion bash --help",
	"completion fish --help", "completion powershell --help", "completion zsh --help",
	"", "help qp", "version", "--version", "-v", "-h", "list", "demo", "completion bash",

	"list --json",
	"demo --json",
	"demo --json --max-steps 2",
	"demo --json --time-limit 1ns",
	"demo --json --instance dradmm,tseng,proximal-point",
	"demo --tol 1e-2 --schedule plain", "demo --tol 1e-2 --schedule dynamic", "demo --tol 1e-2 --schedule warm",
	"demo --max-steps 2 --schedule static",
	"demo --tol 1e-2 --instance davis-yin --schedule halpern", "demo --tol 1e-2 --instance davis-yin --schedule anderson",
	houses + "--alpha 0.5 --json",
	houses + "--alpha 0.5 --json --audit --full --target 2 --standardize --no-intercept --header --decimal point --time-limit 600",
	"logistic testdata/patients.csv --alpha 0.01 --json",
	"logistic testdata/patients.csv --alpha 0.01 --json --audit --instance dradmm,tseng",
	"game - --json",
	"game - --json --audit --no-header --instance mirror-prox,douglas-rachford --tol 1e-3",
	"qp testdata/small.qps --json",
	"qp testdata/small.qps --json --audit --instance dradmm,douglas-rachford",
	"lp testdata/infeasible.mps --json",
	"lp testdata/unbounded.mps --json",
	"verify forward-backward --json --problems 2",
	"verify dradmm tseng --json --seed 7 --problems 2",

	"demo --json --instance cheating", "demo --json --instance failing", "verify cheating --json --problems 2",

	"solve", "demo --tol 0", "demo --unknown", "demo --instance proximal-point", houses + "--json", "qp testdata/absent.mps --json",
}

const aGame = "2 -1\n-1 1\n"

// A contract holds what a script may rely on in the outcome of a command line:
// the exit code, each subcommand and flag in a help text, and each JSON key.
type contract map[string]string

// anyValue promises only the key. JSON's null stands for a number that is not
// finite, which a later release may do better than.
const anyValue = "any"

// fixedKeys promise their values. Other keys promise their JSON types.
var fixedKeys = []string{"format", "status", "alpha", "target", "reports[].seed"}

var (
	commandsHelp = regexp.MustCompile(`Available Commands:\n((?:  .*\n)+)`)
	flagHelp     = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)(?: (\S+))?  +.*?(\((?:default|required).*\))?$`)
)

func contractOf(t *testing.T, line string, o outcome) contract {
	t.Helper()
	c := contract{"exit": fmt.Sprint(o.exit)}
	switch {
	case o.out == "":
		c["standard output"] = "empty"
	case strings.Contains(line, "--json"):
		var value any
		if err := json.Unmarshal([]byte(o.out), &value); err != nil {
			t.Fatalf("%v in %q", err, o.out)
		}
		c.addJSON("", value)
	case strings.Contains(line, "--help"):
		c.addHelp(o.out)
	}
	return c
}

func (c contract) addHelp(text string) {
	if commands := commandsHelp.FindStringSubmatch(text); commands != nil {
		for line := range strings.Lines(commands[1]) {
			c[strings.Fields(line)[0]] = "command"
		}
	}
	for _, match := range flagHelp.FindAllStringSubmatch(text, -1) {
		shorthand, name, kind, byDefault := match[1], match[2], match[3], match[4]
		if kind == "" {
			kind = "bool"
		}
		c[name] = strings.TrimSpace(kind + " " + byDefault)
		if shorthand != "" {
			c[shorthand] = name
		}
	}
}

// addJSON merges the elements of an array, except those that have a name.
func (c contract) addJSON(path string, value any) {
	kind := anyValue
	switch value := value.(type) {
	case document:
		kind = "object"
		for key, member := range value {
			c.addJSON(strings.TrimPrefix(path+"."+key, "."), member)
		}
	case []any:
		kind = "array"
		for _, element := range value {
			members, _ := element.(document)
			name, _ := members["name"].(string)
			c.addJSON(path+"["+name+"]", element)
		}
	case string:
		kind = "string"
	case float64:
		kind = "number"
	case bool:
		kind = "boolean"
	}
	if slices.Contains(fixedKeys, path) {
		kind += fmt.Sprint(" ", value)
	}
	switch before := c[path]; {
	case path == "":
	case before == "" || before == anyValue:
		c[path] = kind
	case kind != anyValue && kind != before:
		c[path] = "mixed"
	}
}

// brokenBy lists the promises that a later contract does not keep. It may add others.
func (c contract) brokenBy(later contract) (broken []string) {
	for _, key := range slices.Sorted(maps.Keys(c)) {
		if got, present := later[key]; !present {
			broken = append(broken, key+" is gone")
		} else if c[key] != got && c[key] != anyValue {
			broken = append(broken, fmt.Sprintf("%s was %s, and is %s", key, c[key], got))
		}
	}
	return broken
}

// The files in testdata/releases stand for users' scripts. They must never change.
func TestTheCommandKeepsWhatWasReleased(t *testing.T) {
	if *record != "" {
		recordRelease(t, *record)
	}
	files, err := filepath.Glob("testdata/releases/*.json")
	if err != nil || len(files) == 0 {
		t.Fatalf("no release is recorded (%v)", err)
	}
	for _, file := range files {
		var released map[string]contract
		if err := json.Unmarshal([]byte(readFile(t, file)), &released); err != nil || len(released) == 0 {
			t.Fatalf("%s holds no command line (%v)", file, err)
		}
		for _, line := range slices.Sorted(maps.Keys(released)) {
			o := nehpe(t, aGame, line)
			if broken := released[line].brokenBy(contractOf(t, line, o)); broken != nil {
				t.Errorf("%s: nehpe %s:\n%s\n%s", file, line, strings.Join(broken, "\n"), o.err)
			}
		}
	}
}

// No instance at hand breaks a rule that has a diff, so no recorded line has this key.
func TestAFailureKeepsItsDiffKey(t *testing.T) {
	text, err := json.Marshal(verify.Report{Failure: &verify.Failure{Diff: "-1 +2"}})
	if err != nil {
		t.Fatal(err)
	}
	if got := contractOf(t, "--json", outcome{out: string(text)}); got["failure.diff"] != "string" {
		t.Errorf("got %s", text)
	}
}

func recordRelease(t *testing.T, binary string) {
	t.Helper()
	released := map[string]contract{}
	for _, line := range recordedLines {
		// No binary has the faulty instances of TestMain, so those lines run here.
		if strings.Contains(line, "cheating") || strings.Contains(line, "failing") {
			released[line] = contractOf(t, line, nehpe(t, aGame, line))
			continue
		}
		command := exec.CommandContext(t.Context(), binary, strings.Fields(line)...)
		command.Stdin = strings.NewReader(aGame)
		out, err := command.Output()
		if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
			t.Fatal(err)
		}
		released[line] = contractOf(t, line, outcome{exit: command.ProcessState.ExitCode(), out: string(out)})
	}
	text, err := json.MarshalIndent(released, "", "\t")
	if err == nil {
		err = os.WriteFile(filepath.Join("testdata/releases", filepath.Base(binary)+".json"), append(text, '\n'), 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestOnlyAdditionsKeepAContract(t *testing.T) {
	const (
		object = `{"status":"solved","gap":null,"runs":[{"steps":1},{"steps":2}]}`
		help   = "Available Commands:\n  qp   Solve\n\nFlags:\n  -t, --tol T   the tolerance (default 1e-6)\n      --json    print JSON\n"
	)
	for _, c := range []struct{ text, from, to, broken string }{
		{object, `"gap":null`, `"gap":0,"more":{}`, ""},
		{object, `"gap":null,`, "", "gap is gone"},
		{object, "solved", "optimal", "status was string solved, and is string optimal"},
		{object, "steps", "Steps", "runs[].steps is gone"},
		{object, "2", `"2"`, "runs[].steps was number, and is mixed"},
		{help, "    --json    print JSON", "-j, --json    reworded\n      --more    new", ""},
		{help, "qp", "lp", "qp is gone"},
		{help, "--json", "--JSON", "--json is gone"},
		{help, "-t,", "   ", "-t is gone"},
		{help, "--json  ", "--json N", "--json was bool, and is N"},
		{help, "1e-6", "1e-8", "--tol was T (default 1e-6), and is T (default 1e-8)"},
	} {
		line := map[string]string{object: "--json", help: "--help"}[c.text]
		before, after := outcome{out: c.text}, outcome{out: strings.ReplaceAll(c.text, c.from, c.to)}
		if got := strings.Join(contractOf(t, line, before).brokenBy(contractOf(t, line, after)), "; "); got != c.broken {
			t.Errorf("%q for %q: got %q, want %q", c.to, c.from, got, c.broken)
		}
	}
}
