package main

func Example() {
	main()
	// Output:
	// q at x1 = -0.6, 0, 0.6: [0.2 0.5 0.8]
	// share of x1 in the leading direction: 1.0
}
