"""Does the hazard rise with age, and does it rise ever faster?"""
