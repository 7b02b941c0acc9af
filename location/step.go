package location

// Step is the part of a procedure in which it failed.
type Step string

// The steps. More may be added.
const (
	// StepAdmission checks who asks, what they ask and whether there is room.
	StepAdmission Step = "admission"
	// StepLookUp finds the UE, and checks that it is still attached here.
	StepLookUp Step = "look-up"
	// StepPaging brings the UE to connected, and keeps it there.
	StepPaging Step = "paging"
	// StepConsent applies the privacy settings, and asks the user.
	StepConsent Step = "consent"
	// StepDialogue is any other operation with the UE, such as starting its reports.
	StepDialogue Step = "dialogue"
	// StepPositioning gets an estimate from a location server.
	StepPositioning Step = "positioning"
)

// The peers that have no name of their own. See Answer.Peer.
const (
	PeerHost = "host"
	PeerUE   = "ue"
	// PeerServer is a location server when none could be asked.
	PeerServer = "server"
)

// PeerOf returns the peer that stands for the GMLC with a name, or for OwnHost.
func PeerOf(gmlc string) string {
	if gmlc == OwnHost {
		return PeerHost
	}
	return "gmlc " + gmlc
}

// Explanation returns the Reason, followed by the step and the peer if they are known.
func (a Answer) Explanation() string {
	switch {
	case a.Step == "":
		return a.Reason
	case a.Peer == "":
		return a.Reason + " (step " + string(a.Step) + ")"
	default:
		return a.Reason + " (step " + string(a.Step) + ", peer " + a.Peer + ")"
	}
}
