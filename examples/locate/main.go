// Command locate finds a phone with nothing but an MME and a table of cells.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/smlc"
)

var phone = mmeadapter.UE{
	Handle: 1, Identity: location.Identity{IMSI: "001010000000001"}, State: mmeadapter.StateConnected,
	Cell: location.Cell{PLMN: location.PLMN{MCC: "001", MNC: "01"}, ID: 105217},
}

// mme stands for your MME, here with that one UE.
type mme struct{}

func (mme) LookUp(_ context.Context, q mmeadapter.Query) (mmeadapter.UE, error) {
	if q.Identity == phone.Identity || q.Identity.IsZero() && q.Handle == phone.Handle {
		return phone, nil
	}
	return mmeadapter.UE{}, mmeadapter.ErrUnknownUE
}
func (mme) Page(context.Context, mmeadapter.Handle) error                    { return nil }
func (mme) SendNAS(context.Context, mmeadapter.Handle, []byte) error         { return nil }
func (mme) SendLPPa(context.Context, mmeadapter.Handle, uint8, []byte) error { return nil }

func main() {
	ctx := context.Background()
	module := must(lcs.New(lcs.Config{Cells: must(smlc.Open("cells.csv"))}, mme{}))
	defer module.Close(ctx)

	answer := must(module.Locate(ctx, location.Request{
		Target:  location.Identity{IMSI: "001010000000001"},
		Privacy: location.Privacy{NonSession: location.PrivacyAllowed}, // without this, the user is asked
	}))
	centre, radius := answer.Fix.Shape.Centre()
	fmt.Printf("%.4f, %.4f within %.0f m\n", centre.Latitude, centre.Longitude, radius.Value)
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
