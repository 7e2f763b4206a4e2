// Package nfg reads games in strategic form from Gambit's .nfg format, in both
// its payoff and its outcome form, with any number of players.
//
// Its functions take the text that textfile.Read returned. A fault is a
// *textfile.Error.
package nfg

import (
	"slices"
	"strconv"
	"strings"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

// Limits on a game's size.
const (
	MaxPayoffs    = 1 << 28 // players times combinations of strategies
	MaxStrategies = 1 << 22 // of one player
)

// Game is a finite game. Goroutines may share it.
type Game struct {
	Title string
	// A player or a strategy without a name goes by its number from 1.
	Players    []string
	Strategies [][]string // for each player, at least one

	// payoffs has the players' payoffs for one combination of strategies after
	// another, with the first player's strategy changing fastest.
	payoffs []float64
}

// Payoff returns what a player gets when each plays the given strategy, all
// counted from 0. It is finite.
func (g *Game) Payoff(player int, strategies ...int) float64 {
	combination := 0
	for i := len(g.Players) - 1; i >= 0; i-- {
		combination = combination*len(g.Strategies[i]) + strategies[i]
	}
	return g.payoffs[combination*len(g.Players)+player]
}

// Detect reports whether text is one of Gambit's files and not a table. That
// includes the extensive form, so that Parse can say why it is refused.
func Detect(text string) bool {
	l := newLexer(text)
	if !strings.EqualFold(l.text, "NFG") && !strings.EqualFold(l.text, "EFG") {
		return false
	}
	l.advance()
	_, err := strconv.Atoi(l.text)
	return err == nil
}

// Parse reads a game.
func Parse(text string) (*Game, error) {
	p := parser{lexer: newLexer(text)}
	for _, step := range []func() error{p.readPrologue, p.readStrategies, p.readPayoffs} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if p.kind != end {
		return nil, p.unexpected("the end of the file after " + strconv.Itoa(p.combinations) + " combinations of strategies")
	}
	// Names are made up last, when the payoffs have shown that the counts are real.
	game := p.game
	game.Players = numbered(game.Players, len(game.Players))
	for i, count := range p.counts {
		game.Strategies[i] = numbered(game.Strategies[i], count)
	}
	return &game, nil
}

// numbered returns count names, with numbers for those missing from names.
func numbered(names []string, count int) []string {
	names = append(names, make([]string, count-len(names))...)
	for i := range names {
		if names[i] == "" {
			names[i] = strconv.Itoa(i + 1)
		}
	}
	return names
}

type parser struct {
	*lexer
	game         Game
	counts       []int // of each player's strategies
	combinations int
}

func (p *parser) readPrologue() (err error) {
	if strings.EqualFold(p.text, "EFG") {
		return p.fail("the game is in extensive form; export its strategic form from Gambit as .nfg")
	}
	for _, spellings := range [][]string{{"NFG"}, {"1"}, {"R", "D"}} {
		if !slices.Contains(spellings, strings.ToUpper(p.text)) {
			return p.unexpected("the file to begin with NFG 1 R")
		}
		p.advance()
	}
	var ok bool
	if p.game.Title, ok = p.name(); !ok {
		return p.unexpected("the game's title in quotes")
	}
	p.game.Players, err = p.readNames("player")
	return err
}

// readNames reads one or more quoted names between braces.
func (p *parser) readNames(of string) ([]string, error) {
	if err := p.expect(opening, "{ before each "+of+"'s name"); err != nil {
		return nil, err
	}
	var names []string
	for len(names) == 0 || !p.accept(closing) {
		if len(names) == MaxStrategies {
			return nil, p.fail("the list has more than the limit of %d names", MaxStrategies)
		}
		name, ok := p.name()
		if !ok {
			return nil, p.unexpected("a " + of + "'s name in quotes")
		}
		names = append(names, name)
	}
	return names, nil
}

// readStrategies reads, for each player, the strategies' names or their number.
func (p *parser) readStrategies() error {
	if err := p.expect(opening, "{ before the strategies"); err != nil {
		return err
	}
	players := len(p.game.Players)
	p.combinations = 1
	for range players {
		var names []string
		var count int
		var err error
		if p.kind == opening {
			names, err = p.readNames("strategy")
			count = len(names)
		} else {
			count, err = p.integer(1, MaxStrategies, "a list of strategies for each player, or their number")
		}
		if err != nil {
			return err
		}
		if count > MaxPayoffs/players/p.combinations {
			return p.fail("the game has more than the limit of %d payoffs", MaxPayoffs)
		}
		p.combinations *= count
		p.counts, p.game.Strategies = append(p.counts, count), append(p.game.Strategies, names)
	}
	if err := p.expect(closing, "} after the last player's strategies"); err != nil {
		return err
	}
	p.accept(quoted) // a remark
	return nil
}

func (p *parser) readPayoffs() (err error) {
	if p.accept(opening) {
		return p.readOutcomes()
	}
	// A payoff takes two bytes, so a short file cannot claim much room.
	count := p.combinations * len(p.game.Players)
	if err := p.reserve(min(count, len(p.rest)/2+1)); err != nil {
		return err
	}
	p.game.payoffs, err = p.appendPayoffs(p.game.payoffs, count)
	return err
}

func (p *parser) reserve(payoffs int) error {
	if err := textfile.Room(8 * float64(payoffs)); err != nil {
		return err
	}
	p.game.payoffs = make([]float64, 0, payoffs)
	return nil
}

func (p *parser) appendPayoffs(payoffs []float64, count int) ([]float64, error) {
	for range count {
		value, err := p.payoff()
		if err != nil {
			return nil, err
		}
		payoffs = append(payoffs, value)
	}
	return payoffs, nil
}

// readOutcomes reads the list of outcomes, then the number of each combination's outcome.
func (p *parser) readOutcomes() (err error) {
	players := len(p.game.Players)
	outcomes := make([]float64, players) // outcome 0 pays nothing
	for p.accept(opening) {
		p.accept(quoted)
		if outcomes, err = p.appendPayoffs(outcomes, players); err != nil {
			return err
		}
		if err := p.expect(closing, "} after one payoff for each player"); err != nil {
			return err
		}
	}
	if err := p.expect(closing, "} after the outcomes"); err != nil {
		return err
	}
	if err := p.reserve(min(p.combinations, len(p.rest)/2+1) * players); err != nil {
		return err
	}
	for range p.combinations {
		k, err := p.integer(0, len(outcomes)/players-1, "the number of an outcome")
		if err != nil {
			return err
		}
		p.game.payoffs = append(p.game.payoffs, outcomes[k*players:(k+1)*players]...)
	}
	return nil
}
