class WidthChooser:
    def __init__(self,*a): pass
    def choose(self): return "medium"
    def update(self, choice, trip): return bool(trip.path) and all(l<1 for _,l in trip.packets)
