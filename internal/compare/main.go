// Compare measures the library against bare loops and against other solvers, and
// prints the table of docs/performance.md.
//
// The peers are Debian's python3-sklearn, python3-scipy, libopenblas0-pthread,
// r-cran-glmnet and coinor-clp. They get the same data in the same run, and their answers
// are checked here. A row whose peer is missing says so.
//
// The figures in the manual are for these Maros–Mészáros problems: AUG3D, AUG3DCQP,
// CONT-050, CVXQP1_S, CVXQP2_S, CVXQP3_S, DUAL1, DUAL3, DUALC1, DUALC5, GENHS28, GOULDQP3,
// HS21, HS35, HS51, HS53, HUESTIS, KSIP, LOTSCHD, MOSARQP2, PRIMAL2, PRIMAL4, PRIMALC2,
// PRIMALC8, QAFIRO, QBEACONF, QBRANDY, QE226, QFORPLAN, QGFRDXPN, QGROW22, QISRAEL,
// QPCBOEI1, QPCSTAIR, QPTEST, QSC205, QSCAGR7, QSCFXM2, QSCORPIO, QSCSD1, QSCSD8, QSCTAP2,
// QSEBA, QSHARE2B, QSHIP04S, QSIERRA, QSTANDAT, STADAT1, TAME, YAO.
//
// The Netlib problems are afiro, agg, agg3, beaconfd, bnl1, boeing2, brandy, e226,
// etamacro, finnis, ganges, grow15, israel, lotfi, perold, recipe, sc205, sc50b, scagr7,
// scfxm2, scorpion, scsd1, sctap1, seba, share2b, ship04l, stair, standgub, stocfor1,
// vtpbase.
//
// The infeasible ones, of which the manual gives counts alone, are bgdbg1, bgprtr, chemcom,
// ex73a, galenet, itest6, klein2, pang, qual, refinery, woodinfe.
package main

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"time"
)

var (
	only        = flag.String("only", "", "run only the groups that match: step, growth, lasso, game, gram, files")
	runs        = flag.Int("runs", 9, "runs of which to take the median")
	peerRuns    = flag.Int("peer-runs", 3, "the same, for a peer that takes over a second")
	pythonPath  = flag.String("python", "/usr/bin/python3", "the Python that has scikit-learn and SciPy")
	rscriptPath = flag.String("rscript", "Rscript", "the Rscript that has glmnet")
	qpFolder    = flag.String("qp", "", "a folder of QPS files to solve")
	lpFolder    = flag.String("lp", "", "a folder of MPS files to solve, beside Clp")
)

func main() {
	flag.Parse()
	if err := compare(); err != nil {
		fmt.Fprintln(os.Stderr, "compare:", err)
		os.Exit(1)
	}
}

func compare() error {
	wanted, err := regexp.Compile(*only)
	if err != nil {
		return err
	}
	if *runs < 1 || *peerRuns < 1 {
		return fmt.Errorf("-runs %d and -peer-runs %d must be positive", *runs, *peerRuns)
	}
	fmt.Printf("%s on %s, %d cores\n\n", runtime.Version(), runtime.GOARCH, runtime.GOMAXPROCS(0))
	fmt.Println("| work | nehpe | against | its time | ratio | notes |\n| --- | --- | --- | --- | --- | --- |")
	for _, group := range []struct {
		name string
		run  func() error
	}{{"step", compareSteps}, {"growth", compareGrowth}, {"lasso", compareLasso}, {"game", compareGame}, {"gram", compareGram}, {"files", compareFiles}} {
		if !wanted.MatchString(group.name) {
			continue
		}
		if err := group.run(); err != nil {
			return fmt.Errorf("%s: %w", group.name, err)
		}
	}
	return nil
}

// printRow gives the ratio of our time to theirs, so that below 1 is a win.
func printRow(work string, ours float64, against string, theirs float64, notes string) {
	if theirs == 0 {
		fmt.Printf("| %s | %s | %s | | | %s |\n", work, duration(ours), against, notes)
		return
	}
	fmt.Printf("| %s | %s | %s | %s | %.3g | %s |\n", work, duration(ours), against, duration(theirs), ours/theirs, notes)
}

func duration(seconds float64) string {
	for _, unit := range []string{"s", "ms", "µs"} {
		if seconds >= 1 {
			return fmt.Sprintf("%.3g %s", seconds, unit)
		}
		seconds *= 1000
	}
	return fmt.Sprintf("%.3g ns", seconds)
}

func median(values []float64) float64 {
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

// medianSeconds times work on the given number of cores.
func medianSeconds(cores int, work func() error) (float64, error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	times := make([]float64, *runs)
	for i := range times {
		runtime.GC()
		began := time.Now()
		if err := work(); err != nil {
			return 0, err
		}
		times[i] = time.Since(began).Seconds()
	}
	return median(times), nil
}

// onAllCoresAndOne times work on every core, and prints how that compares with one.
func onAllCoresAndOne(name string, work func() error) (float64, error) {
	cores := runtime.GOMAXPROCS(0)
	all, err := medianSeconds(cores, work)
	if err != nil {
		return 0, err
	}
	one, err := medianSeconds(1, work)
	if err == nil {
		printRow(fmt.Sprintf("%s, %d cores", name, cores), all, "one core", one, "")
	}
	return all, err
}

// must is for constructors whose arguments are fixed here.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
