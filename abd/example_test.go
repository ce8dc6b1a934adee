package abd_test

import (
	"context"
	"fmt"
	"log"

	"github.com/movercheck/movercheck/abd"
	"github.com/movercheck/movercheck/service"
)

func Example() {
	ctx := context.Background()
	cluster, err := service.StartInMemory(ctx, 3, abd.Host)
	if err != nil {
		log.Fatal(err)
	}

	registers := abd.NewClient(cluster.Client())
	if err := registers.Write(ctx, "colour", "green"); err != nil {
		log.Fatal(err)
	}
	fmt.Println(registers.Read(ctx, "colour"))

	if err := cluster.Close(); err != nil {
		log.Fatal(err)
	}
	// Output: green <nil>
}
