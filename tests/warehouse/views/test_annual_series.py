SERIES = "SELECT quantity, year, value, source FROM annual_series ORDER BY ALL"


def test_a_total_is_reported_or_summed_over_ages_or_worked_back_from_spawners(user):
    user.load(
        "stock,year,age,fish\nA,2000,3,10\nA,2000,4,20\nA,2000,,35\nA,2001,3,1\nA,2001,4,2\n"
        "A,2001,5,4\nA,2002,3,7\nA,2002,4,"
    )
    user.load("stock,year,spawners,exploitation_rate\nA,2001,99,0.5\nA,2003,30,0.75")
    assert user.sql(SERIES) == [
        ("total_return", 2000, 35, "reported"),
        ("total_return", 2001, 7, "sum of ages"),
        ("total_return", 2002, None, "ages incomplete"),
        ("total_return", 2003, 120, "spawners and exploitation"),
    ]


def test_spawners_alone_are_labelled_escapement_and_one_stream_is_not_the_stock(user):
    user.load("stock,year,spawners,stream\nA,2000,50,\nA,2001,,\nA,2002,9,Left Fork")
    assert user.sql(SERIES) == [("escapement", 2000, 50, "reported")]


def test_survival_is_reported_or_comes_from_the_counts(user):
    user.load("stock,year,survival,smolts,adults\nA,2000,0.3,100,5\nA,2001,,100,5\nA,2002,,100,")
    assert user.sql(SERIES) == [
        ("marine_survival", 2000, 0.3, "reported"),
        ("marine_survival", 2001, 0.05, "adults over smolts"),
    ]
