// Client prints a package that uses every function, variable, field and method
// of the module in a given folder, each at its exact type. Compiling it against
// a later version finds what apidiff does not compare:
//
//   - the type arguments of another package's type, as in linear.Map[V, W];
//   - a constraint that is narrowed to a union of types;
//   - whether a generic struct is comparable when its type arguments are;
//   - an internal type that is exported through an alias.
package main

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"log"
	"maps"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: client FOLDER")
	}
	packages, err := load(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	c := client{paths: map[string]string{}, spellings: map[string]string{}}
	for _, object := range objects(packages) {
		if alias, ok := object.Type().(*types.Alias); ok && alias.Obj() == object {
			c.learn(alias)
		}
	}
	for _, object := range objects(packages) {
		if object.Exported() {
			c.use(object)
		}
	}
	body := c.body.String()
	fmt.Println("package client")
	for _, name := range slices.Sorted(maps.Keys(c.paths)) {
		if regexp.MustCompile(`\b` + name + `\.`).MatchString(body) {
			fmt.Printf("import %s %q\n", name, c.paths[name])
		}
	}
	fmt.Print(body)
}

// load returns the packages that another module can import.
func load(folder string) (public []*types.Package, err error) {
	list := exec.Command("go", "list", "-C", folder, "-deps", "-export", "-f", "{{.ImportPath}} {{.DepOnly}} {{.Export}}", "./...")
	list.Stderr = os.Stderr
	output, err := list.Output()
	if err != nil {
		return nil, err
	}
	exports := map[string]string{}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for line := range strings.Lines(string(output)) {
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), " ", 3)
		path, dependency := fields[0], fields[1] == "true"
		if exports[path] = fields[2]; dependency || isInternal(path) {
			continue
		}
		p, err := compiled.Import(path)
		if err != nil {
			return nil, err
		}
		public = append(public, p)
	}
	return public, nil
}

func isInternal(path string) bool { return strings.Contains(path+"/", "/internal/") }

func objects(packages []*types.Package) (all []types.Object) {
	for _, p := range packages {
		for _, name := range p.Scope().Names() {
			all = append(all, p.Scope().Lookup(name))
		}
	}
	return all
}

type client struct {
	body strings.Builder
	// paths holds the imports, by name.
	paths map[string]string
	// spellings holds, for a type's name that a client may not write, one that it may.
	spellings map[string]string
}

func (c *client) qualifier(p *types.Package) string {
	name := p.Name()
	for c.paths[name] != "" && c.paths[name] != p.Path() {
		name += "_"
	}
	c.paths[name] = p.Path()
	return name
}

func (c *client) name(object types.Object) string {
	return c.qualifier(object.Pkg()) + "." + object.Name()
}

func (c *client) learn(alias *types.Alias) {
	if named, ok := types.Unalias(alias).(*types.Named); !alias.Obj().Exported() {
		c.spellings[c.name(alias.Obj())] = c.spell(types.Unalias(alias))
	} else if ok && named.Obj().Pkg() != nil && isInternal(named.Obj().Pkg().Path()) {
		c.spellings[c.name(named.Obj())] = c.name(alias.Obj())
	}
}

var qualified = regexp.MustCompile(`\w+\.\w+`)

func (c *client) spell(t types.Type) string {
	if f, ok := t.(*types.Signature); ok { // without its type parameters
		t = types.NewSignatureType(nil, nil, nil, f.Params(), f.Results(), f.Variadic())
	}
	return qualified.ReplaceAllStringFunc(types.TypeString(t, c.qualifier), func(name string) string {
		if spelling, ok := c.spellings[name]; ok {
			return spelling
		}
		return name
	})
}

// generic returns type parameters as they are declared, and as they are passed on.
func (c *client) generic(list *types.TypeParamList) (declared, passed string) {
	if list.Len() == 0 {
		return "", ""
	}
	for p := range list.TypeParams() {
		declared += p.Obj().Name() + " " + c.spell(p.Constraint()) + ","
		passed += p.Obj().Name() + ","
	}
	return "[" + declared + "]", "[" + passed + "]"
}

func (c *client) printf(format string, args ...any) { fmt.Fprintf(&c.body, format+"\n", args...) }

func (c *client) use(object types.Object) {
	switch object := object.(type) {
	case *types.Var:
		c.printf("var _ *%s = &%s", c.spell(object.Type()), c.name(object))
	case *types.Func:
		declared, passed := c.generic(object.Signature().TypeParams())
		c.printf("func _%s() { var _ %s = %s%s }", declared, c.spell(object.Type()), c.name(object), passed)
	case *types.TypeName:
		if named, ok := types.Unalias(object.Type()).(*types.Named); ok {
			c.useType(c.name(object), named)
		}
	}
}

func (c *client) useType(name string, t *types.Named) {
	if face, ok := t.Underlying().(*types.Interface); ok && !face.IsMethodSet() {
		return // a constraint has no values
	}
	declared, passed := "", ""
	if t.TypeArgs().Len() == 0 {
		declared, passed = c.generic(t.TypeParams())
	}
	var own, plain []types.Type
	if declared != "" {
		for p := range t.TypeParams().TypeParams() {
			own, plain = append(own, p), append(plain, types.Typ[types.Float64])
		}
		if example, err := types.Instantiate(nil, t, plain, true); err == nil && types.Comparable(example) {
			c.printf("var _ map[%s]bool", c.spell(example))
		}
		// The methods of an instance use the type's own names for its parameters.
		instance, _ := types.Instantiate(nil, t, own, false) // it fails only if asked to validate
		t = instance.(*types.Named)
	} else if types.Comparable(t) {
		c.printf("var _ map[%s]bool", name)
	}

	variable := "a" + t.Obj().Name() // it names the type in the compiler's messages
	c.printf("func _%s(%s %s%s) {", declared, variable, name, passed)
	var receiver types.Type = types.NewPointer(t)
	switch underlying := t.Underlying().(type) {
	case *types.Struct:
		for field := range underlying.Fields() {
			if field.Exported() {
				c.printf("\tvar _ *%s = &%s.%s", c.spell(field.Type()), variable, field.Name())
			}
		}
	case *types.Interface:
		receiver = t
	default:
		c.printf("\tvar _ = (*%s)(&%s)", c.spell(underlying), variable)
	}
	for method := range types.NewMethodSet(receiver).Methods() {
		if method.Obj().Exported() {
			c.printf("\tvar _ %s = %s.%s", c.spell(method.Type()), variable, method.Obj().Name())
		}
	}
	c.printf("}")
}
