"""`make validation`: every route against every data set, summed up in the tables that the package ships."""
