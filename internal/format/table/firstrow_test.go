package table

const (
	fractions   = "11.5,2.5\n12.5,4.1\n13.5,6.9\n"
	asHeader    = "line 1: read as the header"
	asData      = "line 1: read as data; use --header"
	countries   = "Chad,40.5,45.6\nPeru,60.4,65.7\nMali,42.2,46.9\n"
	byYear      = "[1990] 2000 [40.5 60.4 42.2] [45.6 65.7 46.9]"
	skipsRows   = "3\t1\t5\n7\t2\t3\n8\t4\t1\n"
	withoutRows = "[x] y [1 2 4] [5 3 1]"
)

var (
	told        = Options{Header: WithHeader}
	toldAndDrop = Options{Header: WithHeader, Drop: []string{"+1"}}
)

// firstRows could be a header or data.
var firstRows = []reading{
	{name: "years", text: "Country,1990,2000\n" + countries, options: drop("1"), want: byYear, warning: asHeader},
	{name: "years, told", text: "Country,1990,2000\n" + countries, options: toldAndDrop, want: byYear},
	{name: "years as data, told", text: "1990,2000\n" + fractions, options: Options{Header: WithoutHeader}, want: "[1] 2 [1990 11.5 12.5 13.5] [2000 2.5 4.1 6.9]"},
	{name: "years above like numbers", text: "1990,2000\n1500,2600\n2700,900\n", want: "[1] 2 [1990 1500 2700] [2000 2600 900]", warning: asData},
	{name: "years in every row", text: "1990,2000\n1991,2003\n", want: "[1] 2 [1990 1991] [2000 2003]"},
	{name: "pandas", text: "0,1\n" + fractions, want: "[0] 1 [11.5 12.5 13.5] [2.5 4.1 6.9]", warning: asHeader},
	{name: "pandas, wide", text: "0,1,2,3,4\n0,1,0,1,0\n1,1,0,0,1\n0,0,0,1,1\n", options: drop("+1", "+2", "+3"), want: "[3] 4 [1 0 1] [0 1 1]", warning: asHeader},
	{name: "pandas above words", text: "0,1\nu,5\nv,6\nu,7\n", want: "[0=v] 1 [0 1 0] [5 6 7]", warning: asHeader + "\nread as categories"},
	{name: "pandas' index, filtered", text: ",0,1\n4,5,6\n9,7,8\n", options: drop("+1"), want: "[0] 1 [5 7] [6 8]", warning: asHeader},
	{name: "a function from 0", text: "0,1\n0.1,1.1\n0.2,1.2\n0.3,1.35\n", want: "[1] 2 [0 0.1 0.2 0.3] [1 1.1 1.2 1.35]", warning: asData},
	{name: "small numbers first", text: "1,2\n10,20\n11,21\n12,23\n", want: "[1] 2 [1 10 11 12] [2 20 21 23]", warning: asData},
	{name: "rankings", text: "1,2,3,4,5\n2,1,5,3,4\n5,4,1,2,3\n1,3,2,5,4\n", options: drop("1", "2", "3"), want: "[4] 5 [4 3 2 5] [5 4 3 4]", warning: asData},
	{name: "years above two rows", text: "1990,2000\n40,45\n60,65", want: "[1990] 2000 [40 60] [45 65]", warning: asHeader},
	{name: "even steps", text: "10,20,30\n40,5,50\n", want: "[1 2] 3 [10 20 40 5] [30 50]", warning: asData},
	{name: "even steps in every row", text: "10,20,30\n40,45,50\n", want: "[1 2] 3 [10 20 40 45] [30 50]"},
	{name: "a label alone", text: "Al,,\nBo,5,2\n", options: drop("1"), want: "[2] 3 [5] [2]", warning: "line 1: skipped as a title, though"},
	{name: "a matrix that counts on", text: "0,1,2,3,4\n50,51,52,53,54\n55,56,57,58,59\n60,61,62,63,64", options: drop("1", "2", "3"),
		want: "[4] 5 [3 53 58 63] [4 54 59 64]", warning: asData},
	{name: "quotes above repeated numbers", text: "\"My\" \"data\"\n3 1 5\n3 2 3", want: "[1 2] 3 [3 1 3 2] [5 3]", warning: "line 1: skipped as a title"},
	{name: "one row with a long cell", text: "1,2,\"a\nc d\ne f\ng h\"", options: drop("3"), want: "[1] 2 [1] [2]"},
	{name: "one row above empty ones", text: "5,2\n,\t\n,\t\n", want: "[1] 2 [5] [2]"},
	{name: "pandas, respelt", text: "0.0,1.0\n" + fractions, want: "[1] 2 [0 11.5 12.5 13.5] [1 2.5 4.1 6.9]", warning: asData},
	{name: "doses", text: "500,250\n" + fractions, want: "[1] 2 [500 11.5 12.5 13.5] [250 2.5 4.1 6.9]", warning: asData},
	{name: "a word that does not recur", text: "sex,5\nf,4\nm,6\nf,7\nm,5\n", options: drop(), want: "[1=m 1=sex] 2 [0 1 0 0 1 0 0 0 1 0] [5 4 6 7 5]", warning: asData + "\nread as categories"},
	{name: "ordinary data", text: "12,3.5\n" + fractions, want: "[1] 2 [12 11.5 12.5 13.5] [3.5 2.5 4.1 6.9]"},
	{name: "zeros first", text: "0,0\n" + fractions, want: "[1] 2 [0 11.5 12.5 13.5] [0 2.5 4.1 6.9]"},

	{name: "R's header above rows that skip", text: "x\ty\n" + skipsRows, options: drop("1"), want: withoutRows},
	{name: "the same, told", text: "x\ty\n" + skipsRows, options: toldAndDrop, want: withoutRows},
	{name: "the same, in quotes between blanks", text: "\"x\" \"y\"\n\"3.5\" 1 5\n\"7\" 2 3\n\"8\" 4 1", options: drop("1"), want: withoutRows},
	{name: "the same, between blanks and told", text: "x y\n3 1 5\n7 2 3\n8 4 1", options: toldAndDrop, want: withoutRows},
	{name: "a title of as many words", text: "My data\n3 1 5\n7 2 3", want: "[1 2] 3 [3 1 7 2] [5 3]", warning: "line 1: skipped as a title"},
	{name: "a title above years, told", text: "My data\n1990 2000 2010\n7 2 3", options: told, want: "[1990 2000] 2010 [7 2] [3]"},
	{name: "a title above numbers, told", text: "My data\n.5 1 2\n7 2 3", options: told, want: "[.5 1] 2 [7 2] [3]", warning: "line 1: skipped as a title"},

	{name: "a sign that means number", text: "# of rooms,y\n1,2", want: "[# of rooms] y [1] [2]"},
	{name: "several signs", text: "# rooms,# beds\n1,2", want: "[# rooms] # beds [1] [2]"},
	{name: "a sign in quotes", text: "\"# rooms\",y\n1,2", want: "[# rooms] y [1] [2]"},
	{name: "selected with its sign", text: "# rooms,y\n1,2", options: Options{Target: "# rooms"}, want: "[y] rooms [2] [1]"},
	{name: "selected without its sign", text: "# of rooms,y\n1,2", options: Options{Target: "of rooms"}, want: "[y] # of rooms [2] [1]"},
	{name: "a row like a remark", text: "n,x,y\nAl,1,2\n# Bo,3,4", options: drop("n"), want: "[x] y [1 3] [2 4]", warning: "line 3: read as data, though"},

	{name: "a Unicode break in a cell", text: "n,x,y\nwait\u0085 more,1,2\nb\u2028c,3,4", options: drop("n"), want: "[x] y [1 3] [2 4]"},
	{name: "a Unicode break as one line end", text: "x,y\n1,2\u20283,4\n5,6", want: "[x] y [1 3 5] [2 4 6]"},
}
